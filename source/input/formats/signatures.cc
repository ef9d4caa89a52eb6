#include <excmg/base/errors.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/words.h>

#include <vector>

namespace excmg
{
  namespace
  {
    using namespace std::string_view_literals;

    bool starts_with(const std::string_view text, const std::string_view start)
    {
      return text.substr(0, start.size()) == start;
    }

    /// Whether one of the first lines starts so, in any letter case.
    bool has_line(const std::string &text, const std::string_view start)
    {
      // Comments and definitions may come first.
      constexpr std::size_t n_telling_bytes = 20000;
      const std::string     head =
        '\n' + lower_case(text.substr(0, n_telling_bytes));
      for (std::size_t at = head.find(start); at != std::string::npos;
           at             = head.find(start, at + 1))
        if (head[head.find_last_not_of(' ', at - 1)] == '\n')
          return true;
      return false;
    }

    /// How a text of numbers alone is laid out.
    struct Layout
    {
      explicit Layout(const std::string &text)
      {
        Words words(text, "!", "");
        for (std::string_view word; !(word = words.next()).empty(); ++n_words)
          if (words.is_first_on_line() && lines.size() <= n_lines_kept)
            lines.push_back({to_number(word).value_or(-1)});
          else if (lines.size() <= n_lines_kept && lines.back().size() < 9)
            lines.back().push_back(to_number(word).value_or(-1));
        lines.resize(n_lines_kept);
      }

      static constexpr std::size_t     n_lines_kept = 5;
      std::vector<std::vector<double>> lines;
      double                           n_words = 0;
    };

    /// The counts of vertices, cells and faces, and then each with a label.
    bool is_freefem(const Layout &layout)
    {
      const std::vector<double> &n    = layout.lines[0];
      const auto                 fits = [&](const double dim) {
        return layout.n_words ==
               3 + (dim + 1) * (n[0] + n[2]) + (dim + 2) * n[1];
      };
      return n.size() == 3 && (fits(2) || fits(3));
    }

    /// Counts, a corner, widths, the number of cells, and four numbers for
    /// each.
    bool is_octree(const Layout &layout)
    {
      return layout.lines[2].size() == 3 && layout.lines[3].size() == 1 &&
             layout.lines[4].size() == 4;
    }

    /// The number of stretches along x, and the first with its ends and cells.
    bool is_ubc_profile(const Layout &layout)
    {
      return layout.lines[0].size() == 1 && layout.lines[0][0] >= 1 &&
             layout.lines[1].size() == 3;
    }
  } // namespace

  bool is_npy(const std::string_view bytes)
  {
    return starts_with(bytes, "\x93NUMPY");
  }

  bool is_tiff(const std::string_view bytes)
  {
    const std::string_view magic = bytes.substr(0, 4);
    return magic == "II*\0"sv || magic == "MM\0*"sv || magic == "II+\0"sv ||
           magic == "MM\0+"sv;
  }

  bool is_gmsh(const std::string_view bytes)
  {
    return starts_with(tidy(plain_text(bytes.substr(0, 16))), "$") ||
           bytes.substr(0, 4096).find("$MeshFormat") != std::string::npos;
  }

  void refuse_other_binary(const std::string_view start,
                           const std::string     &name,
                           const std::string     &origin)
  {
    if (is_npy(start) || is_tiff(start) || is_gmsh(start))
      return;
    for (const auto &[magic, format] :
         {std::pair{"PK\3\4", "a zip archive, such as .npz, .xlsx or .docx. "
                              "Save one array with numpy.save, or plain text"},
          {"\x1F\x8B", "compressed with gzip. Unpack it"},
          {"\x89PNG", "a PNG image. Save it as TIFF"},
          {"\xFF\xD8\xFF", "a JPEG image. Save it as TIFF"},
          {"\x89HDF", "an HDF5 file. Save one array with numpy.save"},
          {"MATLAB ", "a MATLAB file. Save one array as .npy or TIFF"},
          {"{\\rtf", "rich text. Save it as plain text"},
          {"version https://git-lfs",
           "a pointer of Git LFS. Run git lfs pull"}})
      if (starts_with(start, magic))
        refuse(origin, "{} is {}.", name, format);
    if (start.substr(0, 12) == "\0\0\0\x10"
                               "FILEHEAD"sv)
      refuse(origin, "{} is a binary Eclipse grid. Export it as GRDECL.", name);

    const std::string text         = plain_text(start);
    std::size_t       n_unreadable = 0;
    for (std::size_t at = text.find("\uFFFD"); at != std::string::npos;
         at             = text.find("\uFFFD", at + 1))
      ++n_unreadable;
    if (n_unreadable > 8 + start.size() / 32)
      refuse(origin,
             "{} is binary, but not .npy, TIFF or Gmsh. Save it in one of "
             "those formats, or as text.",
             name);
  }

  void refuse_other_mesh(const std::string &text, const std::string &origin)
  {
    for (const char *start : {"point(", "point (", "setfactory", "merge \"",
                              "physical ", "include \""})
      if (has_line(text, start))
        refuse(origin,
               "it is a Gmsh script, which describes a geometry. Mesh it with "
               "gmsh -2 or gmsh -3, and give the .msh file.");

    const auto refuse_as = [&](const char *format) {
      refuse(origin,
             "it is {}, which is not read. Give a mesh in Gmsh's format. Gmsh "
             "and meshio convert most others.",
             format);
    };
    for (const auto &[start, format] :
         {std::pair{"meshversionformatted", "a Medit mesh"},
          {"# vtk datafile", "a VTK file"},
          {"<vtkfile", "a VTK file"},
          {"*node", "an Abaqus input file"},
          {"facet normal", "an STL surface"},
          {"iso-10303-21", "a STEP geometry"},
          {"(10 (", "a Fluent mesh"},
          {"mesh dimension", "a GiD mesh"}})
      if (has_line(text, start))
        refuse_as(format);

    const Layout layout(text);
    if (is_freefem(layout))
      refuse_as("a FreeFem mesh");
    if (is_octree(layout))
      refuse(origin,
             "it is a UBC octree mesh, which is not read. Give a tensor "
             "mesh, with the model sampled on it.");
    if (is_ubc_profile(layout))
      refuse(origin,
             "it is a 2D UBC mesh, and only 3D ones are read. State its "
             "planes in Mesh/X and Mesh/Y instead.");
    if (has_line(text, "specgrid") || has_line(text, "dimens"))
      refuse(origin,
             "it is an Eclipse grid, whose geometry is not read. State a "
             "box in Mesh/X, Y and Z, and give this file as Data.");
  }

  void refuse_other_data(const std::string &text, const std::string &origin)
  {
    if (has_line(text, "ncols") && has_line(text, "nrows"))
      refuse(origin,
             "it is an ESRI ASCII grid, which is not read. Convert it to "
             "a GeoTIFF, for instance with gdal_translate.");
    if (starts_with(text, "DSAA"))
      refuse(origin, "it is a Surfer grid, which is not read. Convert it to a "
                     "GeoTIFF, for instance with gdal_translate.");
    if (has_line(text, "# vtk datafile") || has_line(text, "<vtkfile") ||
        is_gmsh(text))
      refuse(origin,
             "it is a VTK or Gmsh file, whose fields are not read. Save "
             "one value per cell with numpy.save.");
  }
} // namespace excmg
