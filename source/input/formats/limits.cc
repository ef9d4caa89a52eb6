#include <excmg/base/errors.h>
#include <excmg/base/machine/resources.h>
#include <excmg/base/messages.h>
#include <excmg/input/formats/limits.h>

#include <algorithm>
#include <cmath>

namespace excmg::limits
{
  void check_memory(const double       bytes,
                    const std::string &what,
                    const std::string &origin)
  {
    // Asking the system costs more than reading a small file.
    constexpr double small_file = 1e6;
    if (bytes < small_file)
      return;
    // Every rank reads all of the input, each on its own.
    const unsigned int n_ranks = launched_tasks_on_node();
    if (const double available = available_memory(n_ranks); bytes > available)
      refuse(origin,
             "{} need {} of memory, and {} is available{}. Use fewer cells{}.",
             what, bytes_to_string(bytes), bytes_to_string(available),
             n_ranks > 1 ? " to each rank" : "",
             n_ranks > 1 ? ", or threads instead of ranks" : "");
  }

  void check_array_size(const double n_values, const std::string &origin)
  {
    check_memory(n_values * sizeof(double),
                 fmt::format("its {:.3g} values", n_values), origin);
  }

  void check_coarse_cells(const double n_cells, const std::string &origin)
  {
    // The engines' needs are checked later.
    constexpr double bytes_per_cell = 40;
    check_memory(n_cells * bytes_per_cell,
                 fmt::format("{:.3g} coarse cells", n_cells), origin);
  }

  void
  check_cell(const double lower, const double upper, const std::string &origin)
  {
    const double reach = std::max(std::abs(lower), std::abs(upper));
    if (!(reach <= longest_length) || !(upper - lower >= shortest_length))
      refuse(origin,
             "a cell reaches from {} to {}. Choose units in which lengths are "
             "between {:g} and {:g}.",
             lower, upper, shortest_length, longest_length);

    // This leaves a cell's width four digits.
    constexpr double thinnest_share = 1e-12;
    if (upper - lower < thinnest_share * reach)
      refuse(origin,
             "the cell from {} to {} is too thin for the digits of its "
             "coordinates. Widen it, or move the origin closer.",
             lower, upper);
  }

  void check_cells_on_axis(const double n_cells, const std::string &origin)
  {
    if (n_cells > cells_per_axis)
      refuse(origin,
             "{:.7g} coarse cells on one axis are beyond the limit of {}. Use "
             "fewer, and more Refinements.",
             n_cells, cells_per_axis);
  }
} // namespace excmg::limits
