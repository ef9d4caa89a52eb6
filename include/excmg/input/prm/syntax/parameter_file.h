#pragma once

#include <excmg/input/formats/array.h>
#include <excmg/input/prm/syntax/sections.h>

namespace excmg
{
  /**
   * The entries of a .prm file, as text. deal.II's ParameterHandler reads and
   * writes them. It must know every section beforehand, and by its exact
   * spelling, so a first pass finds the named sections, respells the lines and
   * notes where each came from. Each section then gets a handler of its own,
   * since one for thousands is slow, and takes 30 kB for each.
   */
  class ParameterFile
  {
  public:
    /// @p overrides have the form "Section/Key=value" or
    /// "Constants/name=value". An image stands for a file that asks for its
    /// effective diffusion in all directions, and an empty path for an empty
    /// file.
    void read(const std::filesystem::path    &path,
              const std::vector<std::string> &overrides);

    /// Every entry with its present text, in .prm syntax.
    std::string print();

    /// A commented file with every entry and its default.
    static std::string reference();

    sections::Top                     top;
    sections::Mesh                    mesh;
    sections::Image                   image;
    sections::Equation                equation;
    std::deque<sections::Table>       tables;
    std::deque<sections::Data>        data;
    std::deque<sections::Material>    materials;
    std::deque<sections::Boundary>    boundaries;
    std::deque<sections::Contact>     contacts;
    std::deque<sections::PointSource> point_sources;
    std::deque<sections::Well>        wells;
    std::deque<sections::Probe>       probes;
    std::deque<sections::Measure>     measures;
    std::deque<sections::Derived>     derived;
    sections::Effective               effective;
    sections::Survey                  survey;
    sections::Solver                  solver;
    sections::Time                    time;
    sections::Output                  output;

    Warnings warnings;

    /// The file, those that it includes, and then the others that are read for
    /// it.
    std::vector<std::filesystem::path> files;

    /// The constants that overrides have changed one by one.
    std::set<std::string> changed_constants;

    /// Arrays that stand in the place of files, by the title of their section
    /// in lower case.
    std::map<std::string, Array> arrays;

    /// Gives away that of a section, if it has one.
    std::optional<Array> take_array(const Section &section);

    std::vector<Section *> all_sections();

    /// The words of all formulas, with how often each comes.
    std::map<std::string, std::size_t> count_words();

  private:
    /// Calls visit(list) for each kind of named section.
    template <typename Visit>
    void for_each_list(const Visit &visit);

    Section &open(const std::string &title, const std::string &place);
    void     scan(const std::filesystem::path &path,
                  const std::string           &origin,
                  unsigned int                 depth);
    void     check_comment(const Section     &section,
                           const std::string &comment,
                           const std::string &place);
    void     scan_override(const std::string &assignment,
                           const std::string &file_name);
    void     assign(Section           &section,
                    const std::string &assignment,
                    const std::string &place,
                    Entry::Source      source);
    void     change_constant(const std::string &definition,
                             const std::string &place);

    Section                         *current = &top;
    std::map<Section *, std::string> respelled;

    /// By their titles in lower case.
    std::map<std::string, Section *> named_sections;

    /// The comment behind each section's first title.
    std::map<const Section *, std::string> title_comments;

    /// The files that are being scanned, and the one that last set each entry,
    /// by their positions among all.
    std::vector<std::size_t>             open_files;
    std::map<const Entry *, std::size_t> setting_files;

    std::vector<std::string> constant_overrides;
    std::size_t              n_bytes_read = 0;
  };
} // namespace excmg
