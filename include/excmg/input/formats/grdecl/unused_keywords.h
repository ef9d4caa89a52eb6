#pragma once

#include <excmg/input/formats/grdecl/alignment.h>
#include <excmg/input/formats/grdecl/arrays.h>

namespace excmg::grdecl
{
  /// Warns, by keyword, of what a deck says of the flow or of its cells and the
  /// run does not use. The arrays in @p used are read as data.
  void warn_of_unused_keywords(const Arrays                   &arrays,
                               const Alignment                &alignment,
                               const std::vector<std::string> &used,
                               Warnings                       &warnings);
} // namespace excmg::grdecl
