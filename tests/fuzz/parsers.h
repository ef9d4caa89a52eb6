#pragma once

#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/formula/calculus.h>
#include <excmg/formula/evaluator.h>
#include <excmg/formula/parser.h>
#include <excmg/formula/separation.h>
#include <excmg/input/formats/csv.h>
#include <excmg/input/formats/gmsh/gmsh.h>
#include <excmg/input/formats/grdecl/grdecl.h>
#include <excmg/input/formats/npy.h>
#include <excmg/input/formats/number_list.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/tiff/tiff.h>
#include <excmg/input/formats/ubc.h>
#include <excmg/input/prm/read_problem.h>
#include <excmg/problem/mesh/unstructured_mesh.h>

#include <unistd.h>

#include <fstream>
#include <numeric>
#include <sstream>

#include "samples.h"

/// Each parser, as a function of any bytes. It may accept or refuse them.
/// Anything else is a fault: another exception, a crash or a hang.
namespace excmg::fuzz
{
  inline void require(const bool fact, const char *what)
  {
    if (!fact)
      throw std::logic_error(what);
  }

  struct Parser
  {
    std::string name;
    void (*read)(const std::string &bytes);
    samples::Files samples;

    bool accepts(const std::string &bytes) const
    {
      try
        {
          read(bytes);
          return true;
        }
      catch (const InputError &error)
        {
          const std::string message = error.what();
          require(plain_text(message) == message &&
                    message.find('\n') == std::string::npos,
                  "A refusal must be one line of plain text.");
          return false;
        }
    }
  };

  class Folder
  {
  public:
    Folder()
    {
      std::filesystem::create_directories(path);
      write("mesh.prm", "subsection Mesh\nset X = 0, 1\nend\n");
      write("k.npy", samples::npy()[0]);
    }
    ~Folder()
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path write(const std::string &name,
                                const std::string &bytes) const
    {
      std::filesystem::remove(path / name);
      std::ofstream(path / name, std::ios::binary) << bytes;
      return path / name;
    }

  private:
    const std::filesystem::path path = std::filesystem::temp_directory_path() /
                                       fmt::format("excmg-fuzz-{}", getpid());
  };

  /// Whether a line could name a file outside the fuzzer's own folder.
  inline bool leaves_folder(const std::string &text)
  {
    const std::string plain = lower_case(plain_text(text));
    for (const char *word : {"include", "file"})
      for (std::size_t at = plain.find(word); at != std::string::npos;
           at             = plain.find(word, at + 1))
        if (const std::size_t end = plain.find_first_of("/\\\n", at);
            end != std::string::npos && plain[end] != '\n')
          return true;
    return false;
  }

  inline void read_prm(const std::string &bytes)
  {
    std::string              file;
    std::vector<std::string> overrides;
    std::istringstream       lines(bytes);
    for (std::string line; std::getline(lines, line);)
      if (line.rfind("--set ", 0) == 0)
        overrides.push_back(line.substr(6));
      else
        file += line + (lines.eof() ? "" : "\n");
    if (leaves_folder(file) ||
        std::any_of(overrides.begin(), overrides.end(), leaves_folder))
      return;

    static const Folder folder;
    const std::string   used =
      read_problem(folder.write("a.prm", file), overrides).parameters;
    std::string again;
    try
      {
        again = read_problem(folder.write("used.prm", used)).parameters;
      }
    catch (const InputError &error)
      {
        require(false, error.what());
      }
    require(again == used, "The parameters as used must read back the same.");
  }

  inline void read_formula(const std::string &bytes)
  {
    Names names = {{"k", 3}};
    for (unsigned int v = 0; v <= variable::u; ++v)
      names[std::string(1, "xyztu"[v])] = Formula::variable(v);
    const std::string text    = tidy(plain_text(bytes));
    const Formula     formula = parse(text, names, "entry");
    select(names["x"], formula, parse(text, names, "entry"));
    separate_axes(formula);
    Evaluator({formula, derivative(formula, variable::u)}).evaluate();
  }

  inline void walk(const CoarseMesh &mesh)
  {
    require(mesh.n_cells() > 0, "A mesh must have cells.");
    const auto all = [](std::int64_t) { return true; };
    if (const auto *file = dynamic_cast<const UnstructuredMesh *>(&mesh))
      file->census(all);
    mesh.locate(mesh.center(0), all);
    mesh.locate(mesh.bounds().second, all);
    require(mesh.volume(0) > 0 && std::isfinite(mesh.volume(0)),
            "A cell must have a volume.");
    for (const Group<Face> &group : mesh.face_groups())
      for (const Face &face : group.members)
        mesh.neighbor(face);
  }

  inline void check(const Array &array)
  {
    require(std::accumulate(array.shape.begin(), array.shape.end(),
                            std::size_t(1),
                            std::multiplies<>()) == array.values.size(),
            "An array must fill its shape.");
  }

  inline const Box &small_box()
  {
    const auto axis = [](const std::int64_t n) {
      return Axis({0, 1}, {n}, Formula::variable(0), "box");
    };
    static const Box box({axis(2), axis(3), axis(2)});
    return box;
  }

  /// The text after a line "@" is the file "inc". The deck itself is "deck".
  inline void read_deck(const std::string &bytes)
  {
    const std::string text = plain_text(bytes);
    const std::size_t end  = std::min(text.find("\n@\n"), text.size());
    const auto        deck =
      std::make_shared<grdecl::File>(grdecl::File{"deck", text.substr(0, end)});
    const auto included =
      std::make_shared<grdecl::File>(grdecl::File{"inc", text.substr(end)});
    const auto open = [&](const std::string &name, const std::string &origin) {
      if (name != "deck" && name != "inc")
        refuse(origin, "there is no {}.", name);
      return name == "deck" ? deck : included;
    };
    Warnings warnings;
    check({{12},
           grdecl::Grid(deck, open, small_box(), {"PERMX"}, warnings)
             .read("permx", "file", warnings)});
  }

  inline const std::vector<Parser> &parsers()
  {
    static const std::vector<Parser> all = {
      {"prm", read_prm, samples::prm()},
      {"formula", read_formula, samples::formula()},
      {"gmsh",
       [](const std::string &bytes) {
         Warnings warnings;
         is_gmsh(bytes);
         walk(*read_gmsh(bytes, "file", Geometry::curved, warnings));
       },
       samples::gmsh()},
      {"npy", [](const std::string &bytes) { check(read_npy(bytes, "file")); },
       samples::npy()},
      {"tiff",
       [](const std::string &bytes) {
         Warnings warnings;
         check(read_tiff(bytes, "file", warnings).array);
       },
       samples::tiff()},
      {"grdecl", read_deck, samples::grdecl()},
      {"csv",
       [](const std::string &bytes) {
         Warnings      warnings;
         const Columns columns =
           read_csv(bytes, "2", "file", "Column", warnings);
         require(columns.first.size() >= 2 &&
                   columns.first.size() == columns.chosen.size() &&
                   std::is_sorted(columns.first.begin(), columns.first.end()),
                 "A table has two rows or more, in order.");
       },
       samples::csv()},
      {"survey",
       [](const std::string &bytes) {
         static const Folder folder;
         const std::string   file = folder.write("survey.dat", bytes).string();
         require(read_problem("", {"Survey/File=" + file}).survey != nullptr,
                 "A survey file makes a survey.");
       },
       samples::survey()},
      {"ubc",
       [](const std::string &bytes) {
         const std::string text = plain_text(bytes);
         try
           {
             refuse_other_data(text, "file");
             is_number_list(text);
             check({{12}, read_ubc_model(text, small_box(), "file")});
           }
         catch (const InputError &)
           {
             refuse_other_mesh(text, "file");
             walk(*read_ubc_mesh(text, "file"));
           }
       },
       samples::ubc()}};
    return all;
  }
} // namespace excmg::fuzz
