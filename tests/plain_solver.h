#pragma once

#include <excmg/base/point.h>

#include <functional>

namespace excmg::test
{
  /**
   * The effective diffusion along @p axis of a box of equal cells, by Q1
   * elements and CG as a textbook has them. It shares no code with the engines.
   * diffusion(cell, d) is a cell's entry dd, with x fastest.
   */
  double effective_diffusion(
    const Index                                             &n_cells,
    const Point                                             &cell_size,
    unsigned int                                             axis,
    const std::function<double(std::int64_t, unsigned int)> &diffusion);
} // namespace excmg::test
