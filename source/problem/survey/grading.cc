#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/intervals.h>
#include <excmg/formula/table.h>
#include <excmg/problem/survey/grading.h>

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace excmg
{
  namespace
  {
    /// The number with the fewest digits between two, as a user would have
    /// typed it.
    double roundest(const double low, const double high)
    {
      if (low <= 0 && high >= 0)
        return 0;
      for (int digits = 1;; ++digits)
        if (const double x =
              to_number(fmt::format("{:.{}g}", (low + high) / 2, digits))
                .value();
            (x >= low && x <= high) ||
            digits == std::numeric_limits<double>::max_digits10)
          return x;
    }
  } // namespace

  double distance_between(const Point &a, const Point &b)
  {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  void check_apart(const SurveyFile &file, const std::vector<Point> &positions)
  {
    // As a share of the coordinates, no mesh has nearer nodes.
    constexpr double same = 1e-11;
    for (const Quadrupole &reading : file.readings)
      reading.for_each_pair(
        [&](const std::size_t a, const std::size_t m, double) {
          if (distance_between(positions[a], positions[m]) <=
              same * (1 + distance_between(positions[a], {})))
            refuse(file.place(reading.line),
                   "a current electrode and a potential electrode both lie at "
                   "{}, where u is infinite. Mend the reading, or remove it.",
                   to_string(positions[a], 3));
        });
  }

  Grading::Grading(const SurveyFile &file, const std::vector<Point> &positions)
  {
    // The far faces change a reading by about (extent / reach)^n, where n is 1
    // between two poles, 2 for a pole and a dipole, and 3 for two dipoles.
    // Under a conductive cover it is one less. By the count of remote sides:
    constexpr std::array<double, 3> extents_to_the_end = {10, 100, 800};

    std::vector<double> nearest(positions.size(), INFINITY);
    for (const Quadrupole &reading : file.readings)
      reading.for_each_pair(
        [&](const std::size_t a, const std::size_t m, double) {
          const double apart = distance_between(positions[a], positions[m]);
          nearest[a]         = std::min(nearest[a], apart);
          nearest[m]         = std::min(nearest[m], apart);
          extent             = std::max(extent, apart);
          has_lone_poles =
            has_lone_poles || (reading.has_remote(0) && reading.has_remote(1));
          reach = std::max(
            reach, apart * extents_to_the_end[(reading.has_remote(0) ? 1 : 0) +
                                              (reading.has_remote(1) ? 1 : 0)]);
        });

    Point low  = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
    Point high = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (std::size_t e = 0; e < positions.size(); ++e)
      if (std::isfinite(nearest[e]))
        {
          for (unsigned int d = 0; d < 3; ++d)
            {
              double &spacing = electrodes[d]
                                  .try_emplace(positions[e][d], nearest[e])
                                  .first->second;
              spacing = std::min(spacing, nearest[e]);
              low[d]  = std::min(low[d], positions[e][d]);
              high[d] = std::max(high[d], positions[e][d]);
            }
        }
    middle = between(low, high, 0.5);
    reach += distance_between(low, high);
  }

  // A cell errs by the square of this, times the share of a reading that arises
  // so far out.
  double Grading::growth(const double distance) const
  {
    constexpr double near_electrodes = 2.5;
    return near_electrodes * std::pow(std::max(distance / extent, 1.),
                                      has_lone_poles ? 0.2 : 0.4);
  }

  double Grading::cell_size(const unsigned int axis, const double x) const
  {
    // This makes the cell next to an electrode as wide as the way to its
    // neighbour.
    const double offset = 1 / (growth(0) - 1);
    double       size   = INFINITY;
    const auto   look   = [&](auto electrode, const auto &end) {
      for (; electrode != end; ++electrode)
        {
          const double distance = std::abs(x - electrode->first);
          const double rate     = std::log(growth(distance));
          if (distance * rate >= size)
            return;
          size = std::min(size, (offset * electrode->second + distance) * rate);
        }
    };
    const std::map<double, double> &spacings = electrodes[axis];
    look(spacings.lower_bound(x), spacings.end());
    look(std::make_reverse_iterator(spacings.lower_bound(x)), spacings.rend());
    return size;
  }

  // The new planes divide the integral of 1 / cell_size evenly.
  void Grading::fill(const unsigned int   axis,
                     const double         end,
                     std::vector<double> &planes) const
  {
    constexpr double step = 1. / 32;

    // An interval may exceed whole cells by this much before it gets one more.
    constexpr double leeway = 0.35;

    std::vector<double> marks     = {planes.back()};
    double              last_step = 1;
    while (marks.back() < end)
      {
        const double x = marks.back();
        const double width =
          step * cell_size(axis, x + step / 2 * cell_size(axis, x));
        last_step = (end - x) / width;
        marks.push_back(
          std::min(std::max(x + width, std::nextafter(x, end)), end));
      }
    const double n_steps =
      static_cast<double>(marks.size()) - 2 + std::min(last_step, 1.);
    const auto n_cells = static_cast<long>(std::ceil(n_steps * step - leeway));
    for (long c = 1; c < n_cells; ++c)
      {
        const double at =
          n_steps * static_cast<double>(c) / static_cast<double>(n_cells);
        const auto   i = static_cast<std::size_t>(at);
        const double x =
          marks[i] + (at - std::floor(at)) * (marks[i + 1] - marks[i]);
        const double slack = (marks[i + 1] - marks[i]) / 4;
        planes.push_back(roundest(x - slack, x + slack));
      }
    planes.push_back(end);
  }

  std::vector<double> Grading::planes(const unsigned int  axis,
                                      std::vector<double> switches,
                                      const double        top) const
  {
    // An electrode that is nearer to a plane than this share of its spacing
    // stays off the nodes.
    constexpr double thinnest = 0.25;

    const double low  = middle[axis] - reach;
    const double high = axis == 2 ? top : middle[axis] + reach;
    switches.erase(
      std::remove_if(switches.begin(), switches.end(),
                     [&](const double x) { return x <= low || x >= high; }),
      switches.end());
    std::set<double> given(switches.begin(), switches.end());
    given.insert({roundest(low - reach / 20, low),
                  axis == 2 ? top : roundest(high, high + reach / 20)});
    for (const auto &[position, spacing] : electrodes[axis])
      if (const auto next = given.lower_bound(position - thinnest * spacing);
          next == given.end() || *next > position + thinnest * spacing)
        given.insert(position);

    std::vector<double> all = {*given.begin()};
    for (auto plane = std::next(given.begin()); plane != given.end(); ++plane)
      fill(axis, *plane, all);
    return all;
  }

  std::vector<double> Grading::planes_beyond(const unsigned int axis,
                                             double             end,
                                             double             width) const
  {
    // Behind fine cells there may be fine detail, so widths grow by no more
    // than this, unless the distance allows more.
    constexpr double    steepest = 3;
    std::vector<double> planes;
    double              distance = std::abs(end - middle[axis]);
    while (distance < reach)
      {
        const double factor = growth(distance);
        width *= std::clamp((factor - 1) * distance / std::abs(width), 1.,
                            std::max(steepest, 2 * (factor - 1)));
        planes.push_back(end += width);
        distance += std::abs(width);
      }
    return planes;
  }

  std::vector<double> switches_along(const Formula     &formula,
                                     const unsigned int axis,
                                     const double       low,
                                     const double       high,
                                     const std::size_t  most)
  {
    const double gap =
      4 * std::numeric_limits<double>::epsilon() * std::max(-low, high);
    std::vector<double> found;
    for_each_part(with_steps_in_tables(formula),
                  [&](const Formula &part, const Formula &) {
                    if (!is_switch(part) || part.variables() != std::set{axis})
                      return true;
                    IntervalEvaluator bounds(part);
                    find_steps(
                      [&](const double from, const double to) {
                        bounds.set(axis, {from, to});
                        return bounds.evaluate();
                      },
                      low, high, gap,
                      [&](const double before, const double after) {
                        found.push_back(roundest(before - gap, after + gap));
                        return found.size() < most;
                      });
                    return false;
                  });
    return found;
  }
} // namespace excmg
