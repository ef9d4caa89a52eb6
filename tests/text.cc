#include <excmg/base/encoding.h>
#include <excmg/base/machine/resources.h>
#include <excmg/base/messages.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>

#include <cmath>

#include "support.h"

namespace excmg::test
{
  namespace
  {
    template <typename Unit>
    std::string encoded(const std::basic_string<Unit> &text,
                        const bool                     big_endian)
    {
      std::string bytes;
      for (const char32_t unit : text)
        for (unsigned int i = 0; i < sizeof(Unit); ++i)
          bytes += static_cast<char>(
            unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
      return bytes;
    }
  } // namespace

  TEST(Text, IsTheSameInEveryEncoding)
  {
    const std::string plain = "a é\n-1\n";
    for (const bool big : {false, true})
      {
        EXPECT_EQ(plain_text(encoded<char16_t>(u"\uFEFFa é\r\n−1\r\n", big)),
                  plain);
        EXPECT_EQ(plain_text(encoded<char16_t>(u"a é\r−1\r", big)), plain);
        EXPECT_EQ(plain_text(encoded<char16_t>(u"a é\n−1\n", big) + '\n'),
                  plain);
        EXPECT_EQ(plain_text(encoded<char32_t>(U"\uFEFFa é\n−1\n", big)),
                  plain);
      }
    EXPECT_EQ(plain_text("a\xA0\xE9\r\r\n\x96"
                         "1\r\r\n"),
              plain);
    EXPECT_EQ(plain_text("\uFEFFa\t\xE9\n−1\n"), plain);
  }

  TEST(Text, LosesWhatTypesettingAdded)
  {
    EXPECT_EQ(
      plain_text(
        "Di\uFB00u\u00ADsion\u2003=\u202F\u20111\u200B\u2028“re\uFB01ne”"),
      "Diffusion = -1\n\"refine\"");
  }

  TEST(Text, CannotSteerATerminal)
  {
    EXPECT_EQ(plain_text("abcd\x1B[2J\a\u009B"), "abcd\uFFFD[2J\uFFFD\uFFFD");
  }

  TEST(Text, HasLetterCaseBeyondAscii)
  {
    EXPECT_TRUE(same_name("ÉTÉ  Ωмега", "été ωМЕГА"));
    EXPECT_FALSE(same_name("été", "ete"));
  }

  TEST(Text, IsUtf8OnlyInTheShortestFormOfACharacter)
  {
    for (const std::string text : {"a", "\u00E9", "\u20AC", "\U0001F600"})
      {
        const char *at = text.data();
        std::string again;
        append_utf8(decode_utf8(at, at + text.size()).value(), again);
        EXPECT_EQ(again, text);
      }
    for (const std::string bytes :
         {"\x80", "\xC0\xAF", "\xE2\x82", "\xED\xA0\x80", "\xF4\x90\x80\x80",
          "\xFF\x80\x80\x80"})
      {
        const char *at = bytes.data();
        EXPECT_FALSE(decode_utf8(at, at + bytes.size()));
      }
  }

  TEST(Text, OffersAShortListOfNames)
  {
    const std::string offer =
      suggest("q", std::vector<std::string>(1000, "name"));
    EXPECT_THAT(offer, testing::EndsWith("name, and 960 more."));
  }

  TEST(ControlGroups, LeaveWhatTheTightestOneAboveLeaves)
  {
    const std::filesystem::path mount =
      write_file("memory.max", "max\n").parent_path();
    std::filesystem::create_directories(mount / "job:1/step");
    std::filesystem::create_directories(mount / "memory/job");
    write_file("job:1/memory.max", "5000\n");
    write_file("job:1/memory.stat", "anon 1000\nfile 3000\n");
    write_file("job:1/step/memory.max", "4500\n");
    write_file("memory/job/memory.limit_in_bytes", "700\n");
    write_file("memory/job/memory.stat", "rss 1\ntotal_rss 100\n");
    const auto left = [&](const std::string &membership) {
      return left_in_control_groups(write_file("cgroup", membership), mount);
    };
    EXPECT_EQ(left("0::/job:1/step\n"), 4000);
    EXPECT_EQ(left("5:cpu:/other\n4:hugetlb,memory:/job\n"), 600);
    EXPECT_EQ(left("0::/\n"), INFINITY);
  }
} // namespace excmg::test
