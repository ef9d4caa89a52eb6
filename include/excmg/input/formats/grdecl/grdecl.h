#pragma once

#include <excmg/input/formats/grdecl/alignment.h>
#include <excmg/input/formats/grdecl/arrays.h>

namespace excmg::grdecl
{
  /// A deck or a grid file, laid over the coarse cells of a box.
  class Grid
  {
  public:
    /// @p used lists the keywords that the run reads, from any file. Whatever
    /// else would change the flow draws a warning.
    Grid(const std::shared_ptr<const File> &file,
         const Opener                      &open,
         const Box                         &box,
         const std::vector<std::string>    &used,
         Warnings                          &warnings);
    Grid(const Grid &)            = delete;
    Grid &operator=(const Grid &) = delete;

    /// One value per coarse cell. An array that is not whole is refused in the
    /// name of @p origin.
    std::vector<double> read(const std::string &keyword,
                             const std::string &origin,
                             Warnings          &warnings) const;

  private:
    /// What could not be read, and may hold what an array lacks.
    std::string unread() const;

    Deck      deck;
    Alignment alignment;
    Arrays    arrays;
  };
} // namespace excmg::grdecl
