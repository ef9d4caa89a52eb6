#include <excmg/base/machine/instruction_set.h>

#include <algorithm>
#include <stdexcept>

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

namespace excmg
{
  InstructionSet instruction_set_in_use = supported_instruction_sets().back();

  std::vector<InstructionSet> supported_instruction_sets()
  {
    std::vector<InstructionSet> sets = {InstructionSet::baseline};
#ifdef __x86_64__
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
      return sets;
    sets.push_back(InstructionSet::avx2);
    if (__builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq"))
      sets.push_back(InstructionSet::avx512);
#endif
    return sets;
  }

  void set_instruction_set(const InstructionSet set)
  {
    if (set > supported_instruction_sets().back())
      throw std::invalid_argument("This processor lacks that instruction set.");
    instruction_set_in_use = set;
  }

#ifdef __x86_64__
  WithoutSubnormals::WithoutSubnormals()
    : mode_before(_mm_getcsr())
  {
    _mm_setcsr(mode_before | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  }

  WithoutSubnormals::~WithoutSubnormals()
  {
    _mm_setcsr(mode_before);
  }
#else
  WithoutSubnormals::WithoutSubnormals()  = default;
  WithoutSubnormals::~WithoutSubnormals() = default;
#endif
} // namespace excmg
