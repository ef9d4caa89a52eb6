#pragma once

#include <string>

/// What input may ask for. doc/formats.md lists these.
namespace excmg::limits
{
  /// Of a .prm file together with all that it includes.
  constexpr std::size_t prm_bytes = 10'000'000;
  constexpr std::size_t prm_files = 1000;

  /// Of an Eclipse deck: its includes, their depth, how often all of its text
  /// may be read, and how often its operations may go over a large grid.
  constexpr std::size_t deck_files    = 10'000;
  constexpr std::size_t deck_depth    = 20;
  constexpr double      deck_readings = 10;
  constexpr double      deck_passes   = 200;

  /// More of either would bury what they say.
  constexpr std::size_t warnings      = 100;
  constexpr std::size_t message_bytes = 1200;

  constexpr std::size_t include_depth      = 8;
  constexpr std::size_t sections_of_a_kind = 10'000;
  constexpr std::size_t section_name_bytes = 200;
  constexpr std::size_t cells_per_axis     = 1'000'000;
  constexpr std::size_t groups_per_entity  = 100;

  /// Each takes a solve on every level.
  constexpr std::size_t electrodes = 20'000;

  /// Of the formulas under a survey's own mesh, along one axis.
  constexpr std::size_t switches = 500;

  /// Up to here, a double holds every whole number.
  constexpr double largest_count = 1e15;

  /// Lengths whose squares and cubes stay far from overflow and underflow.
  constexpr double longest_length  = 1e30;
  constexpr double shortest_length = 1e-30;

  /// Refuses @p what, a plural, if this rank has no room for its @p bytes.
  void check_memory(double             bytes,
                    const std::string &what,
                    const std::string &origin);

  /// The same for an array of doubles.
  void check_array_size(double n_values, const std::string &origin);

  /// The same for a box, which every rank holds whole.
  void check_coarse_cells(double n_cells, const std::string &origin);

  /// Refuses a cell from @p lower to @p upper that round-off would ruin.
  void check_cell(double lower, double upper, const std::string &origin);

  void check_cells_on_axis(double n_cells, const std::string &origin);
} // namespace excmg::limits
