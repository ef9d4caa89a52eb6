#include <excmg/base/encoding.h>
#include <excmg/output/vtu.h>

namespace excmg
{
  namespace
  {
    using Descriptions = std::vector<Fields::Description>;

    std::string opening(const std::string &type)
    {
      return fmt::format(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{0}\" version=\"1.0\" "
        "byte_order=\"{1}Endian\" header_type=\"UInt64\">\n<{0}>\n",
        type, is_little_endian ? "Little" : "Big");
    }

    std::string attributes(const char        *type,
                           const std::string &name,
                           const unsigned int n_components)
    {
      return fmt::format(
        R"(type="{}" Name="{}"{})", type, name,
        n_components > 1 ?
          fmt::format(R"( NumberOfComponents="{}")", n_components) :
          "");
    }

    /// The arrays of a file, which follow its XML as raw bytes.
    class Appendix
    {
    public:
      /// Returns the tag that points to the array, which must outlive write().
      template <typename Value>
      std::string add(const std::vector<Value> &values,
                      const std::string        &attributes)
      {
        arrays.emplace_back(reinterpret_cast<const char *>(values.data()),
                            values.size() * sizeof(Value));
        const std::size_t offset = std::exchange(
          size, size + sizeof(std::uint64_t) + arrays.back().second);
        return fmt::format(
          "<DataArray {} format=\"appended\" offset=\"{}\"/>\n", attributes,
          offset);
      }

      void write(std::ostream &out) const
      {
        out << "<AppendedData encoding=\"raw\">\n_";
        for (const auto &[bytes, length] : arrays)
          out.write(reinterpret_cast<const char *>(&length), sizeof(length))
            .write(bytes, static_cast<std::streamsize>(length));
        out << "\n</AppendedData>\n";
      }

    private:
      std::vector<std::pair<const char *, std::uint64_t>> arrays;
      std::size_t                                         size = 0;
    };

    /// Puts the cells' points in VTK's order. Returns their ends and types.
    std::pair<std::vector<std::int64_t>, std::vector<std::uint8_t>>
    convert_cells(Piece &piece)
    {
      constexpr std::array<std::array<std::uint8_t, 4>, 2> vtk_types = {
        {{1, 3, 9, 12}, {1, 3, 5, 10}}};
      std::vector<std::int64_t> ends(piece.shapes.size());
      std::vector<std::uint8_t> types(piece.shapes.size());
      std::int64_t              end = 0;
      for (std::size_t c = 0; c < piece.shapes.size(); ++c)
        {
          const Shape shape = piece.shapes[c];
          to_vtk_order(shape, &piece.connectivity[end]);
          ends[c]  = end += shape.n_vertices();
          types[c] = vtk_types[shape.simplex ? 1 : 0][shape.dim];
        }
      return {std::move(ends), std::move(types)};
    }

    void
    write_piece(Piece &piece, const Descriptions &fields, std::ostream &out)
    {
      const auto [ends, types] = convert_cells(piece);
      Appendix appendix;
      out << opening("UnstructuredGrid")
          << fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n",
                         piece.points.size(), types.size());
      out << "<Points>\n"
          << appendix.add(piece.points, attributes("Float64", "Points", 3))
          << "</Points>\n";
      out << "<Cells>\n"
          << appendix.add(piece.connectivity,
                          attributes("Int32", "connectivity", 1));
      out << appendix.add(ends, attributes("Int64", "offsets", 1));
      out << appendix.add(types, attributes("UInt8", "types", 1))
          << "</Cells>\n";

      out << (fields.empty() ? "<PointData>\n" :
                               "<PointData Scalars=\"u\" Vectors=\"flux\">\n");
      auto components = piece.values.begin();
      for (const auto &[name, n] : fields)
        {
          if (n > 1)
            {
              std::vector<double> interleaved(n * piece.points.size());
              for (std::size_t i = 0; i < piece.points.size(); ++i)
                for (unsigned int c = 0; c < n; ++c)
                  interleaved[n * i + c] = components[c][i];
              *components = std::move(interleaved);
            }
          out << appendix.add(*components, attributes("Float64", name, n));
          components += n;
        }
      out << "</PointData>\n<CellData>\n"
          << appendix.add(piece.materials, attributes("Int32", "material", 1));
      out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n";
      appendix.write(out);
      out << "</VTKFile>\n";
    }

    std::string piece_name(const std::string &stem, const std::size_t rank)
    {
      return fmt::format("{}.{}.vtu", stem, rank);
    }

    void write_index(const std::string         &stem,
                     const std::vector<double> &n_cells,
                     const Descriptions        &fields,
                     std::ostream              &out)
    {
      const auto array = [](const std::string &attributes) {
        return "<PDataArray " + attributes + "/>\n";
      };
      out << opening("PUnstructuredGrid") << "<PPoints>\n"
          << array(attributes("Float64", "Points", 3))
          << "</PPoints>\n<PPointData Scalars=\"u\" Vectors=\"flux\">\n";
      for (const auto &[name, n] : fields)
        out << array(attributes("Float64", name, n));
      out << "</PPointData>\n<PCellData>\n"
          << array(attributes("Int32", "material", 1)) << "</PCellData>\n";
      for (std::size_t rank = 0; rank < n_cells.size(); ++rank)
        if (n_cells[rank] > 0)
          out << "<Piece Source=\"" << piece_name(stem, rank) << "\"/>\n";
      out << "</PUnstructuredGrid>\n</VTKFile>\n";
    }
  } // namespace

  void write_cells(Piece piece, OutputFolder &folder, const std::string &name)
  {
    folder.write(name, [&](std::ostream &out) { write_piece(piece, {}, out); });
  }

  std::vector<std::string> vtu_files(const std::string &stem,
                                     const unsigned int n_ranks)
  {
    std::vector<std::string> names = {stem + (n_ranks > 1 ? ".pvtu" : ".vtu")};
    for (unsigned int rank = 0; rank < n_ranks && n_ranks > 1; ++rank)
      names.push_back(piece_name(stem, rank));
    return names;
  }

  std::string
  write_vtu(const Fields &fields, OutputFolder &folder, const std::string &stem)
  {
    std::pair<Piece, Descriptions> own   = fields.piece();
    const Communicator            &ranks = folder.communicator;
    const std::vector<double>      n_cells =
      ranks.gather(static_cast<double>(own.first.shapes.size()));
    const auto content = [&](std::ostream &out) {
      write_piece(own.first, own.second, out);
    };
    if (ranks.size() == 1)
      {
        folder.write(stem + ".vtu", content);
        return stem + ".vtu";
      }
    if (n_cells[ranks.rank()] > 0)
      folder.write(piece_name(stem, ranks.rank()), content);
    if (ranks.rank() == 0)
      folder.write(stem + ".pvtu", [&](std::ostream &out) {
        write_index(stem, n_cells, own.second, out);
      });
    return stem + ".pvtu";
  }
} // namespace excmg
