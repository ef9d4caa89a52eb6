#include <gtest/gtest.h>

#include <random>

#include "fuzz/parsers.h"

namespace excmg::test
{
  namespace
  {
    /// One slip of the hand or of the disk.
    void mutate(std::string &bytes, std::mt19937 &random)
    {
      const std::vector<std::string> words = {"0",        "-1",
                                              ",",        "1e308",
                                              "nan",      "99999999999",
                                              "(",        ")",
                                              "\\",       "#",
                                              "/",        "*",
                                              "\n",       "\xFF\xFF\xFF\x7F",
                                              "\xE2\x88", std::string(4, '\0')};
      const std::size_t              at    = random() % (bytes.size() + 1);
      const std::size_t              n     = 1 + random() % 8;
      const std::size_t              other = random() % (bytes.size() + 1);
      switch (random() % 6)
        {
          case 0:
            bytes.replace(at, 1, 1, static_cast<char>(random()));
            break;
          case 1:
            bytes.erase(at, n);
            break;
          case 2:
            bytes.insert(at, bytes.substr(other, 4 * n));
            break;
          case 3:
            bytes.resize(std::max(at, other));
            break;
          default:
            bytes.replace(at, n % 2, words[random() % words.size()]);
        }
    }
  } // namespace

  TEST(Parsers, AcceptOrRefuseEveryMutationOfAValidFile)
  {
    std::mt19937 random(7);
    for (const fuzz::Parser &parser : fuzz::parsers())
      for (const std::string &sample : parser.samples)
        {
          ASSERT_TRUE(parser.accepts(sample)) << sample;
          unsigned int n_refused = 0;
          for (unsigned int trial = 0; trial < 400; ++trial)
            {
              std::string bytes = sample;
              for (unsigned int n = 0; n <= trial % 3; ++n)
                mutate(bytes, random);
              ASSERT_NO_THROW(n_refused += parser.accepts(bytes) ? 0 : 1)
                << parser.name << ": " << testing::PrintToString(bytes);
            }
          EXPECT_GT(n_refused, 0) << parser.name;
        }
  }
} // namespace excmg::test
