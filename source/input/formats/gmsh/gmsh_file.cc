#include <excmg/base/errors.h>
#include <excmg/base/plain_text.h>
#include <excmg/base/text.h>
#include <excmg/input/formats/gmsh/gmsh_cursor.h>
#include <excmg/input/formats/gmsh/gmsh_file.h>
#include <excmg/input/formats/limits.h>

#include <algorithm>
#include <cmath>

namespace excmg
{
  namespace
  {
    /// By Gmsh's type number. Elements of higher order list their corners
    /// first.
    const std::map<std::int64_t, GmshFile::ElementType> element_types = [] {
      std::map<std::int64_t, GmshFile::ElementType> types;
      // The type's number, its nodes and its order.
      const auto add =
        [&](const char *name, const unsigned int dim,
            const std::vector<std::array<unsigned int, 3>> &orders) {
          for (const auto &[number, n_nodes, order] : orders)
            types[number] = {name, dim, orders[0][1], n_nodes, order};
        };
      add("points", 0, {{15, 1, 1}});
      add("lines", 1,
          {{1, 2, 1}, {8, 3, 2}, {26, 4, 3}, {27, 5, 4}, {28, 6, 5}});
      add("triangles", 2,
          {{2, 3, 1},
           {9, 6, 2},
           {20, 9, 3},
           {21, 10, 3},
           {22, 12, 4},
           {23, 15, 4},
           {24, 15, 5},
           {25, 21, 5}});
      add("quadrilaterals", 2,
          {{3, 4, 1}, {10, 9, 2}, {16, 8, 2}, {36, 16, 3}, {37, 25, 4}});
      add("tetrahedra", 3,
          {{4, 4, 1}, {11, 10, 2}, {29, 20, 3}, {30, 35, 4}, {31, 56, 5}});
      add("hexahedra", 3,
          {{5, 8, 1}, {12, 27, 2}, {17, 20, 2}, {92, 64, 3}, {93, 125, 4}});
      add("prisms", 3, {{6, 6, 1}, {13, 18, 2}, {18, 15, 2}});
      add("pyramids", 3, {{7, 5, 1}, {14, 14, 2}, {19, 13, 2}});
      return types;
    }();

    /// At the peak of building the mesh.
    constexpr double bytes_per_node    = 150;
    constexpr double bytes_per_element = 1500;

    /// Refuses @p n nodes or elements that would not fit in memory.
    void check_room(const std::int64_t n,
                    const char        *items,
                    const double       bytes_each,
                    const std::string &origin)
    {
      limits::check_memory(static_cast<double>(n) * bytes_each,
                           fmt::format("its {} {}", n, items), origin);
    }

    class Reader
    {
    public:
      Reader(const std::string_view bytes,
             const std::string     &origin,
             GmshFile              &file)
        : in(bytes, origin)
        , file(file)
      {
      }

      void read();

    private:
      void read_format();
      void read_names();
      void read_entities();
      void read_node(std::int64_t tag);
      void read_nodes_2(bool parametric);
      void read_periodic();
      void read_nodes_4();
      void read_elements_2();
      void read_elements_4();
      void read_element(const GmshFile::ElementType &type,
                        std::size_t                  groups,
                        std::int64_t                 entity);
      const GmshFile::ElementType &type(std::int64_t number) const;
      std::size_t groups_of(std::int64_t dim, std::int64_t tag);

      GmshCursor in;
      GmshFile  &file;
      double     version = 0;

      /// An entity's list of groups. Format 2 has a list for each group.
      std::map<std::pair<std::int64_t, std::int64_t>, std::size_t> lists;
    };

    void Reader::read()
    {
      for (std::string_view word; !(word = in.word()).empty();)
        {
          if (word[0] != '$')
            continue;
          in.section = word.substr(0, 40);
          in.rest_of_line();
          if (word == "$MeshFormat")
            read_format();
          else if (word == "$PartitionedEntities")
            in.fail("the mesh is partitioned, and excmg partitions by itself");
          else if (word == "$PhysicalNames")
            read_names();
          else if (word == "$Entities" && version > 4)
            read_entities();
          else if (word == "$Nodes" && version > 0)
            version < 4 ? read_nodes_2(false) : read_nodes_4();
          else if (word == "$ParametricNodes" && version > 0 && version < 4)
            read_nodes_2(true);
          else if (word == "$Periodic")
            read_periodic();
          else if (word == "$Elements" && version > 0)
            version < 4 ? read_elements_2() : read_elements_4();
          else if (word == "$NOD")
            in.fail("it has the format 1");
          else
            in.skip_section();
          if (in.word() != "$End" + in.section.substr(1))
            in.fail("the section does not end where its counts say");
        }
    }

    void Reader::read_format()
    {
      version           = in.written_number();
      const bool binary = in.written_number() != 0;
      in.size_bytes     = in.written_count() == 4 ? 4 : 8;
      if (version < 2 || (version >= 3 && version != 4.1))
        in.fail(fmt::format("it has the format {:.1f}", version));
      in.rest_of_line();
      in.binary = binary;
      if (binary)
        in.swapped = in.integer() != 1;
      if (version < 4)
        in.size_bytes = 4;
    }

    void Reader::read_names()
    {
      for (std::int64_t n = in.written_count(); n > 0; --n)
        {
          const auto dim =
            static_cast<std::int64_t>(std::clamp(in.written_number(), -1., 4.));
          const auto tag = static_cast<std::int64_t>(
            std::min(std::abs(in.written_number()), limits::largest_count));
          std::string name = plain_text(in.rest_of_line());
          name.erase(std::remove(name.begin(), name.end(), '"'), name.end());
          file.names[{dim, tag}] = tidy(name);
        }
    }

    std::size_t Reader::groups_of(const std::int64_t dim,
                                  const std::int64_t tag)
    {
      const auto [place, is_new] =
        lists.try_emplace({dim, tag}, file.group_lists.size());
      if (is_new)
        file.group_lists.emplace_back(version < 4 && tag != 0 ? 1 : 0,
                                      std::abs(tag));
      return place->second;
    }

    void Reader::read_entities()
    {
      const std::array counts = {in.count(), in.count(), in.count(),
                                 in.count()};
      for (std::int64_t dim = 0; dim < 4; ++dim)
        for (std::int64_t n = counts[dim]; n > 0; --n)
          {
            const std::int64_t tag  = in.integer();
            const std::size_t  list = groups_of(dim, tag);
            for (int i = 0; i < (dim == 0 ? 3 : 6); ++i)
              in.real();
            for (std::int64_t n_groups = in.count(); n_groups > 0; --n_groups)
              file.group_lists[list].push_back(std::abs(in.integer()));
            if (file.group_lists[list].size() > limits::groups_per_entity)
              in.fail(
                fmt::format("an entity is in more than {} physical groups",
                            limits::groups_per_entity));
            for (std::int64_t n_bounding = dim > 0 ? in.count() : 0;
                 n_bounding > 0; --n_bounding)
              if (const std::int64_t bound = std::abs(in.integer()); dim == 1)
                file.curves[tag].ends.push_back(bound);
          }
    }

    void Reader::read_node(const std::int64_t tag)
    {
      const Point point = {in.real(), in.real(), in.real()};
      if (file.nodes.try_emplace(tag, point).first->second != point)
        in.fail(fmt::format("two nodes have the number {}", tag));
      for (const double x : point)
        if (std::abs(x) > limits::longest_length)
          in.fail(fmt::format("the coordinate {} is beyond the limit of {}", x,
                              limits::longest_length));
    }

    void Reader::read_periodic()
    {
      file.is_periodic = (version < 4 ? in.written_count() : in.count()) > 0;
      in.skip_section();
    }

    void Reader::read_nodes_2(const bool parametric)
    {
      std::int64_t n = in.written_count();
      check_room(n, "nodes", bytes_per_node, in.origin);
      for (in.rest_of_line(); n > 0; --n)
        {
          read_node(in.tag());
          if (!parametric)
            continue;
          // The entity, and the node's parameters on it if it is a curve or a
          // surface.
          const std::array entity = {in.integer(), in.integer()};
          for (std::int64_t d = 0; d < entity[0] && entity[0] < 3; ++d)
            in.real();
        }
    }

    void Reader::read_nodes_4()
    {
      const std::array header = {in.count(), in.count(), in.tag(), in.tag()};
      check_room(header[1], "nodes", bytes_per_node, in.origin);
      for (std::int64_t block = 0; block < header[0]; ++block)
        {
          const std::array entity = {in.integer(), in.integer(), in.integer()};
          std::vector<std::int64_t> tags(in.count());
          std::generate(tags.begin(), tags.end(), [&] { return in.tag(); });
          if (entity[0] == 0 && tags.size() == 1)
            file.points[entity[1]] = tags[0];
          if (entity[0] == 1)
            file.curves[entity[1]].nodes = tags;
          for (const std::int64_t tag : tags)
            {
              read_node(tag);
              for (std::int64_t n_parameters = entity[2] != 0 ? entity[0] : 0;
                   n_parameters > 0; --n_parameters)
                in.real();
            }
        }
    }

    const GmshFile::ElementType &Reader::type(const std::int64_t number) const
    {
      if (element_types.count(number) == 0)
        in.fail(fmt::format(
          "it has elements of Gmsh's type {}. Mesh with order 1", number));
      return element_types.at(number);
    }

    void Reader::read_element(const GmshFile::ElementType &type,
                              const std::size_t            groups,
                              const std::int64_t           entity)
    {
      GmshFile::Element element{
        &type, {}, groups, entity, file.further_nodes.size()};
      for (unsigned int n = 0; n < type.n_nodes; ++n)
        if (const std::int64_t tag = in.tag(); n < type.n_corners)
          element.corners[n] = tag;
        else
          file.further_nodes.push_back(tag);
      file.elements.push_back(element);
    }

    void Reader::read_elements_2()
    {
      std::int64_t n = in.written_count();
      check_room(n, "elements", bytes_per_element, in.origin);
      in.rest_of_line();
      // Text gives the type and the number of tags with each element. Binary
      // gives them once for a block of elements.
      std::array<std::int64_t, 3> block = {0, 0, 0};
      for (; n > 0; --n, --block[1])
        {
          while (in.binary && block[1] <= 0)
            block = {in.integer(), in.integer(), in.integer()};
          in.integer();
          if (!in.binary)
            block = {in.integer(), 1, in.integer()};
          std::vector<std::int64_t> tags(in.plausible(block[2]));
          std::generate(tags.begin(), tags.end(), [&] { return in.integer(); });
          read_element(type(block[0]), groups_of(0, tags.empty() ? 0 : tags[0]),
                       tags.size() > 1 ? tags[1] : 0);
        }
    }

    void Reader::read_elements_4()
    {
      const std::array header = {in.count(), in.count(), in.tag(), in.tag()};
      check_room(header[1], "elements", bytes_per_element, in.origin);
      for (std::int64_t block = 0; block < header[0]; ++block)
        {
          const std::array  entity = {in.integer(), in.integer(), in.integer()};
          const std::size_t groups = groups_of(entity[0], entity[1]);
          for (std::int64_t n = in.count(); n > 0; --n)
            {
              in.tag();
              read_element(type(entity[2]), groups, entity[1]);
            }
        }
    }
  } // namespace

  GmshFile::GmshFile(const std::string &bytes, const std::string &origin)
  {
    // Binary files have a zero byte right after their first two lines.
    const std::size_t header = bytes.find("$MeshFormat");
    const bool        binary = header != std::string::npos &&
                        std::string_view(bytes).substr(header, 40).find('\0') !=
                          std::string::npos;
    if (binary)
      Reader(bytes, origin, *this).read();
    else
      Reader(plain_text(bytes), origin, *this).read();
  }
} // namespace excmg
