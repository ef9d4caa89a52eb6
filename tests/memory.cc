// The predicted memory, where mathematics says how it must behave.

#include <excmg/driver/memory.h>

#include "support.h"

namespace excmg::test
{
  TEST(Memory, IsTheSameForFlatCellsWhoseDiffusionMakesCubesOfThem)
  {
    const auto bytes = [](const Entries &entries) {
      return memory_needed(problem_of(unit_box(3, 4, 5) +
                                      Entries{"Output/Formats=none"} + entries),
                           5, 1);
    };
    const double cubes = bytes({"Equation/Diffusion=(1 + 9*(x < 0.3)); (1 + "
                                "9*(x < 0.3)); (1 + 9*(x < 0.3))"});
    EXPECT_EQ(
      bytes({"Mesh/Z=0, 0.2", "Equation/Diffusion=(1 + 9*(x < 0.3)); (1 + 9*(x "
                              "< 0.3)); ((1 + 9*(x < 0.3)))/25"}),
      cubes);
    EXPECT_GT(bytes({"Mesh/Z=0, 0.2", "Equation/Diffusion=(1 + 9*(x < 0.3)); "
                                      "(1 + 9*(x < 0.3)); (1 + 9*(x < 0.3))"}),
              cubes);
  }
} // namespace excmg::test
