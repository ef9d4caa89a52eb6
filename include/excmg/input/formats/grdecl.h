#pragma once

#include <excmg/base/errors.h>
#include <excmg/problem/mesh/box.h>

namespace excmg
{
  /// A block of an Eclipse grid file: one value per coarse cell, returned with
  /// x fastest and the bottom layer first. In 2D the layers run down y.
  std::vector<double> read_grdecl(const std::string &text,
                                  const std::string &keyword,
                                  const Box         &box,
                                  const std::string &origin,
                                  Warnings          &warnings);
} // namespace excmg
