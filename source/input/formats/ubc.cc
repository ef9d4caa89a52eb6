#include <excmg/base/errors.h>
#include <excmg/base/messages.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/number_list.h>
#include <excmg/input/formats/ubc.h>
#include <excmg/input/formats/words.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  std::shared_ptr<const CoarseMesh> read_ubc_mesh(const std::string &text,
                                                  const std::string &origin,
                                                  const double       scale)
  {
    Words                 words(text, "!", origin);
    std::array<double, 6> header{};
    for (std::size_t i = 0; i < header.size(); ++i)
      {
        const std::string_view word = words.next();
        header[i]                   = to_number(word).value_or(NAN);
        if (!std::isfinite(header[i]) ||
            (i < 3 && (header[i] < 1 || header[i] != std::floor(header[i]))))
          refuse(words.place(),
                 "it is neither a Gmsh mesh, which starts with "
                 "$MeshFormat, nor a 3D UBC tensor mesh, which "
                 "starts with three cell counts and a corner.{}",
                 decimal_comma_hint(word));
      }
    limits::check_cells_on_axis(std::max({header[0], header[1], header[2]}),
                                origin);
    limits::check_coarse_cells(header[0] * header[1] * header[2], origin);
    const double        n_widths = header[0] + header[1] + header[2];
    std::vector<double> widths;
    double              count = 0;
    for (std::string_view word; !(word = words.next()).empty();)
      count += words.append(word, widths, static_cast<std::size_t>(n_widths));
    if (count != n_widths)
      refuse(
        origin,
        "it has {:.0f} cell widths, but the mesh needs {:.0f}. Give one for "
        "each cell along x, y and z.",
        count, n_widths);

    // The corner is the south-western one at the top, and z goes down from it.
    std::array<Axis, 3> axes;
    auto                width = widths.begin();
    for (unsigned int d = 0; d < 3; ++d)
      {
        std::vector<double> planes = {scale * header[3 + d]};
        for (double covered = 0;
             static_cast<double>(planes.size()) <= header[d]; ++width)
          {
            covered += scale * *width;
            planes.push_back(planes[0] + (d == 2 ? -covered : covered));
            if (*width <= 0)
              refuse(
                origin,
                "cell {} along {} has the width {:g}. Widths must be positive.",
                planes.size() - 1, "xyz"[d], *width);
            const auto [lower, upper] =
              std::minmax(planes.back(), planes[planes.size() - 2]);
            limits::check_cell(lower, upper, origin);
          }
        std::sort(planes.begin(), planes.end());
        axes[d] = Axis(planes, std::vector<std::int64_t>(planes.size() - 1, 1),
                       Formula::variable(0), origin);
      }
    return std::make_shared<Box>(axes);
  }

  std::vector<double> read_ubc_model(const std::string &text,
                                     const Box         &box,
                                     const std::string &origin)
  {
    const std::vector<double> listed =
      read_number_list(text, box.n_cells(), origin);
    const Index         n = box.cells(0);
    std::vector<double> values(listed.size());
    for (std::int64_t place = 0; place < box.n_cells(); ++place)
      {
        const auto [depth, i, j] = unflatten(place, {n[2], n[0], n[1]});
        values[flatten({i, j, n[2] - 1 - depth}, n)] = listed[place];
      }
    return values;
  }
} // namespace excmg
