#include <excmg/base/text.h>
#include <excmg/input/formats/files.h>
#include <excmg/input/formats/grdecl/grdecl.h>
#include <excmg/input/formats/limits.h>
#include <excmg/input/formats/npy.h>
#include <excmg/input/formats/number_list.h>
#include <excmg/input/formats/signatures.h>
#include <excmg/input/formats/ubc.h>
#include <excmg/input/prm/place_array.h>
#include <excmg/input/prm/read_data.h>

namespace excmg
{
  namespace
  {
    namespace fs = std::filesystem;

    std::string keyword_of(const sections::Data &section)
    {
      return section.block.is_set() ? unquoted(section.block.text) :
                                      section.name;
    }

    /// Reads the file of one section after another.
    class DataReader
    {
    public:
      DataReader(ParameterFile &prm, const Domain &domain)
        : prm(prm)
        , domain(domain)
      {
        for (const sections::Data &section : prm.data)
          keywords.push_back(grdecl::to_keyword(keyword_of(section)));
      }

      Image read(const sections::Data &section,
                 const fs::path       &path,
                 const std::string    &origin)
      {
        if (decks.count(path) > 0)
          return from_deck(section, path, origin);

        std::string bytes = read_input(path, section.file.origin());
        if (is_npy(bytes) || is_tiff(bytes))
          {
            section.block.warn_if_set(prm.warnings,
                                      "unless the file is GRDECL");
            return is_npy(bytes) ? Image{read_npy(bytes, origin), {}, {}} :
                                   read_picture(bytes, path, origin);
          }

        bytes = plain_text(bytes);
        refuse_other_data(bytes, origin);
        if (domain.box() == nullptr || is_number_list(bytes))
          {
            section.block.warn_if_set(prm.warnings,
                                      "unless the file is GRDECL");
            return read_list(bytes, origin);
          }
        read_deck(std::move(bytes), path, origin);
        return from_deck(section, path, origin);
      }

    private:
      Image read_picture(const std::string &bytes,
                         const fs::path    &path,
                         const std::string &origin)
      {
        Image           image      = read_tiff(bytes, origin, prm.warnings);
        const fs::path  world_file = fs::path(path).replace_extension(".tfw");
        std::error_code missing;
        if (!image.on_map && fs::exists(world_file, missing))
          prm.warnings.push_back(
            fmt::format("{}: its world file {} is not applied, so its first "
                        "row has the lowest y. Join both "
                        "in a GeoTIFF, for instance with gdal_translate.",
                        origin, path_to_string(world_file.filename())));
        return image;
      }

      Image on_cells(std::vector<double> values) const
      {
        if (domain.box() == nullptr)
          return {{{domain.mesh().n_cells()}, std::move(values)}, {}, {}};
        const Index cells = domain.box()->cells(0);
        return {
          {{cells.begin(), cells.begin() + domain.dim()}, std::move(values)},
          {},
          {}};
      }

      Image read_list(const std::string &text, const std::string &origin)
      {
        const auto n = static_cast<std::size_t>(domain.mesh().n_cells());
        limits::check_array_size(2 * static_cast<double>(n), origin);
        if (const std::string words = domain.box() == nullptr ? tidy(text) : "";
            !words.empty() && words.back() == '/')
          refuse(origin, "GRDECL data need a box or a UBC mesh. Give a list "
                         "with one value for each cell.");
        if (domain.box() == nullptr)
          return on_cells(read_number_list(text, n, origin));

        if (!prm.mesh.file.is_set() && domain.dim() > 1)
          prm.warnings.push_back(fmt::format(
            "{}: a bare list of numbers is taken in UBC's order: {}. If it has "
            "another, save "
            "it as a .npy array.",
            origin,
            domain.dim() == 3 ? "z fastest from the top, then x, then y" :
                                "x fastest, then up y"));
        return on_cells(read_ubc_model(text, *domain.box(), origin));
      }

      /// Every include starts from the folder of the deck.
      void read_deck(std::string        text,
                     const fs::path    &path,
                     const std::string &origin)
      {
        std::map<fs::path, std::shared_ptr<const grdecl::File>> files;
        const auto open = [&](const std::string &name,
                              const std::string &place) {
          std::error_code ignored;
          const fs::path  found = fs::weakly_canonical(
             find_file(path.parent_path(), name, place), ignored);
          std::shared_ptr<const grdecl::File> &file = files[found];
          if (file == nullptr)
            {
              file = std::make_shared<grdecl::File>(grdecl::File{
                path_to_string(found), fs::file_size(found, ignored) == 0 ?
                                         "" :
                                         plain_text(read_input(found, place))});
              prm.files.push_back(found);
            }
          return file;
        };
        const auto deck = files[path] =
          std::make_shared<grdecl::File>(grdecl::File{origin, std::move(text)});

        // Sections that read one deck mostly stand together, and its text is
        // large.
        decks.clear();
        Warnings noticed;
        decks.try_emplace(path, deck, open, *domain.box(), keywords, noticed);
        if (warned_of.insert(path).second)
          prm.warnings.insert(prm.warnings.end(), noticed.begin(),
                              noticed.end());
      }

      Image from_deck(const sections::Data &section,
                      const fs::path       &path,
                      const std::string    &origin)
      {
        return on_cells(
          decks.at(path).read(keyword_of(section), origin, prm.warnings));
      }

      ParameterFile                   &prm;
      const Domain                    &domain;
      std::vector<std::string>         keywords;
      std::map<fs::path, grdecl::Grid> decks;
      std::set<fs::path>               warned_of;
    };
  } // namespace

  void read_data(ParameterFile  &prm,
                 const fs::path &folder,
                 Names          &names,
                 Domain         &domain)
  {
    DataReader reader(prm, domain);
    for (sections::Data &section : prm.data)
      {
        check_new_name(section.name, names, section.origin());
        names[section.name] =
          Formula::variable(variable::first_data + domain.data.size());

        if (std::optional<Array> given = prm.take_array(section))
          {
            domain.data.push_back(place_array({std::move(*given), {}, {}},
                                              domain, section.origin(),
                                              prm.warnings));
            continue;
          }
        const fs::path path =
          prm.files.emplace_back(section.file.resolve_path(folder));
        const std::string origin =
          section.file.origin() + ": " + section.file.text;
        domain.data.push_back(place_array(reader.read(section, path, origin),
                                          domain, origin, prm.warnings));
      }
  }
} // namespace excmg
