#pragma once

#include <vector>

namespace excmg
{
  enum class InstructionSet
  {
    baseline,
    avx2,
    avx512
  };

  /// The sets that this processor runs, narrowest first.
  std::vector<InstructionSet> supported_instruction_sets();

  /// The set that hot loops use: the widest, unless another was chosen.
  extern InstructionSet instruction_set_in_use;
  inline InstructionSet instruction_set()
  {
    return instruction_set_in_use;
  }
  void set_instruction_set(InstructionSet set);

  /// While it lives, this thread takes subnormal numbers for zero. Floats reach
  /// them far from a source, where some processors slow down a hundredfold.
  class WithoutSubnormals
  {
  public:
    WithoutSubnormals();
    ~WithoutSubnormals();
    WithoutSubnormals(const WithoutSubnormals &)            = delete;
    WithoutSubnormals &operator=(const WithoutSubnormals &) = delete;

  private:
    [[maybe_unused]] unsigned int mode_before = 0;
  };

  namespace compiled_for
  {
    // flatten inlines the loop, and so compiles it again for each target. Its
    // captures are copied, since only those of a local can live in registers.
    template <typename Loop>
    [[gnu::flatten, gnu::noinline]] auto baseline(const Loop &loop)
    {
      const Loop local = loop;
      return local();
    }

#ifdef __x86_64__
    template <typename Loop>
    [[gnu::flatten, gnu::target("avx2,fma")]] auto avx2(const Loop &loop)
    {
      const Loop local = loop;
      return local();
    }

    template <typename Loop>
    [[gnu::flatten, gnu::target("avx512f,avx512vl,avx512dq,avx2,fma")]] auto
    avx512(const Loop &loop)
    {
      const Loop local = loop;
      return local();
    }
#endif
  } // namespace compiled_for

  /// Runs a hot loop with the vector instructions of instruction_set().
  template <typename Loop>
  auto vectorized(const Loop &loop)
  {
    // A sanitized loop is not vectorized, so one copy of it is enough.
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
    const InstructionSet set = instruction_set();
    if (set == InstructionSet::avx512)
      return compiled_for::avx512(loop);
    if (set == InstructionSet::avx2)
      return compiled_for::avx2(loop);
#endif
    return compiled_for::baseline(loop);
  }

  /// Calls @p body for each i in [begin, end). The calls must be independent.
  template <typename Integer, typename Body>
  void vector_loop(const Integer begin, const Integer end, const Body &body)
  {
    vectorized([=, last = static_cast<long>(end)] {
#pragma GCC ivdep
      for (long i = begin; i < last; ++i)
        body(i);
    });
  }

  /// The sum of @p term over [begin, end), in its precision. The calls must be
  /// independent.
  template <typename Integer, typename Term>
  double vector_sum(const Integer begin, const Integer end, const Term &term)
  {
    return vectorized([=] {
      const long         last = end;
      decltype(term(0L)) sum  = 0;
#pragma omp simd reduction(+ : sum)
      for (long i = begin; i < last; ++i)
        sum += term(i);
      return sum;
    });
  }
} // namespace excmg
