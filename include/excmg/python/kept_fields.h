#pragma once

#include <excmg/output/fields.h>

namespace excmg::python
{
  /// An array that NumPy will take over, with the first index fastest.
  template <typename Value>
  struct KeptArray
  {
    std::vector<std::int64_t> shape;
    std::vector<Value>        values;
  };

  /// What a run keeps of a solution once its levels have gone, by the names
  /// that Python shows.
  struct KeptFields
  {
    KeptFields(const Fields &fields, const Domain &domain);

    std::map<std::string, KeptArray<double>>       reals;
    std::map<std::string, KeptArray<std::int32_t>> integers;

  private:
    void keep_box(const Fields &fields, const Domain &domain);
    void keep_mesh(const Fields &fields, unsigned int dim);
  };
} // namespace excmg::python
