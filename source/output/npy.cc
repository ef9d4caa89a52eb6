#include <excmg/base/encoding.h>
#include <excmg/output/npy.h>

#include <fmt/ranges.h>

namespace excmg
{
  namespace
  {
    std::string header(const std::vector<std::int64_t> &shape)
    {
      std::string text = fmt::format(
        "{{'descr': '{}f8', 'fortran_order': True, 'shape': ({},), }}",
        is_little_endian ? '<' : '>', fmt::join(shape, ", "));
      // With the ten bytes before it and the line's end, a multiple of 64.
      text.resize(117, ' ');
      return std::string("\x93NUMPY\x01\x00\x76\x00", 10) + text + '\n';
    }

    void
    write_values(std::ostream &out, const double *values, const std::size_t n)
    {
      out.write(reinterpret_cast<const char *>(values),
                static_cast<std::streamsize>(n * sizeof(double)));
    }
  } // namespace

  void write_npy(const std::vector<std::int64_t> &shape,
                 const std::vector<double>       &values,
                 std::ostream                    &out)
  {
    out << header(shape);
    write_values(out, values.data(), values.size());
  }

  std::string write_npy(const Fields      &fields,
                        const Domain      &domain,
                        OutputFolder      &folder,
                        const std::string &name)
  {
    const Index       shape = domain.box()->nodes(fields.level());
    const std::string start =
      header({shape.begin(), shape.begin() + domain.dim()});
    std::vector<Segment> segments = fields.segments();
    std::sort(segments.begin(), segments.end(),
              [](const Segment &a, const Segment &b) {
                return a.first_node < b.first_node;
              });

    const Communicator &ranks = folder.communicator;
    if (ranks.rank() == 0)
      folder.write(name, [&](std::ostream &out) {
        out << start;
        const std::vector<double> void_row(shape[0], NAN);
        for (std::int64_t row = 0;
             row < shape[1] * shape[2] && domain.has_voids(); ++row)
          write_values(out, void_row.data(), void_row.size());
      });

    // In turn, since a network file system may mix up writes to one block.
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      {
        if (rank == ranks.rank())
          folder.amend(name, [&](std::ostream &out) {
            std::int64_t at = -1;
            for (const Segment &segment : segments)
              {
                if (segment.first_node != at)
                  out.seekp(static_cast<std::streamoff>(
                    start.size() + segment.first_node * sizeof(double)));
                write_values(out, segment.values, segment.n_nodes);
                at = segment.first_node +
                     static_cast<std::int64_t>(segment.n_nodes);
              }
          });
        MPI_Barrier(ranks.get());
      }
    return name;
  }
} // namespace excmg
