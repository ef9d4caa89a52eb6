#pragma once

#include <excmg/base/point.h>

#include <optional>
#include <string>
#include <vector>

namespace excmg
{
  struct Electrode
  {
    Point       position{};
    std::size_t line = 0;
  };

  /// One reading: 1 A flows in at A and out at B, and u(M) - u(N) is its
  /// resistance.
  struct Quadrupole
  {
    /// A, B, M and N, counted from 1. A remote one is 0.
    std::array<std::size_t, 4> electrodes{};
    std::size_t                line = 0;

    /// What was observed, as one of the two.
    std::optional<double> resistance           = std::nullopt;
    std::optional<double> apparent_resistivity = std::nullopt;
    bool                  is_valid             = true;

    /// Calls visit(from, to, sign), with electrodes counted from 0, for each
    /// pair of one from the side @p first and one from the side @p second.
    /// Side 0 carries the current, and side 1 reads the potential.
    template <typename Visit>
    void for_each_pair(const Visit       &visit,
                       const unsigned int first  = 0,
                       const unsigned int second = 1) const
    {
      for (const unsigned int i : {0, 1})
        for (const unsigned int j : {0, 1})
          if (const std::size_t from = electrodes[2 * first + i],
              to                     = electrodes[2 * second + j];
              from > 0 && to > 0)
            visit(from - 1, to - 1, i == j ? 1. : -1.);
    }

    bool has_remote(const unsigned int side) const
    {
      return electrodes[2 * side] == 0 || electrodes[2 * side + 1] == 0;
    }
  };

  /// The electrodes and the readings, as a file gives them.
  struct SurveyFile
  {
    enum class Format
    {
      unified,
      ubc
    } format = Format::unified;

    /// Without them, the electrodes lie on the ground.
    bool has_heights = true;

    std::vector<Electrode>  electrodes;
    std::vector<Quadrupole> readings;

    /// For messages.
    std::string origin;
    std::string place(const std::size_t line) const
    {
      return origin + ":" + std::to_string(line);
    }

    /// Whether a reading uses each electrode.
    std::vector<bool> used() const
    {
      std::vector<bool> marks(electrodes.size());
      for (const Quadrupole &reading : readings)
        reading.for_each_pair([&](const std::size_t a, const std::size_t m,
                                  double) { marks[a] = marks[m] = true; });
      return marks;
    }
  };
} // namespace excmg
