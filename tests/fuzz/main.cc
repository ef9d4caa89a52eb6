// libFuzzer's entry points. EXCMG_PARSER names the parser, and the samples are
// written to the folder EXCMG_CORPUS.
#include "parsers.h"

namespace
{
  const excmg::fuzz::Parser *parser = nullptr;
}

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int * /*argc*/, char *** /*argv*/)
{
  const char *name = std::getenv("EXCMG_PARSER");
  for (const excmg::fuzz::Parser &known : excmg::fuzz::parsers())
    if (name != nullptr && known.name == name)
      parser = &known;
  if (parser == nullptr)
    {
      fmt::print(stderr, "Set EXCMG_PARSER to one of:\n");
      for (const excmg::fuzz::Parser &known : excmg::fuzz::parsers())
        fmt::print(stderr, "  {}\n", known.name);
      std::exit(2);
    }
  if (const char *corpus = std::getenv("EXCMG_CORPUS"))
    for (std::size_t i = 0; i < parser->samples.size(); ++i)
      std::ofstream(fmt::format("{}/sample-{}", corpus, i), std::ios::binary)
        << parser->samples[i];
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char *bytes, const std::size_t size)
{
  parser->accepts({bytes, size});
  return 0;
}
// NOLINTEND(readability-identifier-naming)
