#include <excmg/patches/mesh/nodes.h>
#include <excmg/problem/mesh/subdivision.h>

#include <utility>

namespace excmg::patches
{
  Nodes::Nodes(const Partition &partition, const unsigned int level)
    : partition(partition)
    , domain(partition.domain)
    , level(level)
    , first_entries(partition.numbers.entities().size(), none)
  {
    const std::vector<NodeNumbers::Entity> &all = partition.numbers.entities();
    const auto                              layout = std::make_shared<Space>();
    for (std::size_t e = 0; e < partition.entities.size(); ++e)
      {
        const NodeNumbers::Entity &entity = all[partition.entities[e]];
        const std::size_t first = first_entries[partition.entities[e]] =
          layout->size;
        layout->size += entity.n_nodes(level);
        if (e < partition.n_owned)
          layout->n_owned = layout->size;
        if (layout->size == first)
          continue;
        const unsigned int part = domain.part(entity.cell);
        if (by_part.empty() || by_part.back().label != part ||
            first == layout->n_owned)
          by_part.push_back({first, first, part});
        by_part.back().end = layout->size;
      }
    EXCMG_ASSERT(layout->size < none / 2,
                 "An entry's number leaves one bit free.");
    layout->communicator = partition.communicator;
    layout->n_nodes =
      partition.communicator.sum(static_cast<double>(layout->n_owned));
    space = layout;

    for (const auto &[rank, entities] : partition.shared)
      {
        std::vector<Entry> &entries =
          neighbors.emplace_back(Neighbor{rank, {}}).entries;
        for (const std::uint32_t entity : entities)
          for (std::int64_t i = 0; i < all[entity].n_nodes(level); ++i)
            entries.push_back(first_entries[entity] + i);
        shared_entries.insert(shared_entries.end(), entries.begin(),
                              entries.end());
      }
    std::sort(shared_entries.begin(), shared_entries.end());
    shared_entries.erase(
      std::unique(shared_entries.begin(), shared_entries.end()),
      shared_entries.end());

    for (unsigned int d = 0; d < 3 && domain.box() != nullptr; ++d)
      planes[d] = domain.box()->axis(d).nodes(level);
  }

  std::optional<Nodes::Entry> Nodes::entry_of(const Cell  &cell,
                                              const Place &place) const
  {
    const auto [entity, index] = partition.numbers.find(cell, place, level);
    return first_entries[entity] != none ?
             std::optional<Entry>(first_entries[entity] + index) :
             std::nullopt;
  }

  bool Nodes::is_curved(const std::int64_t cell) const
  {
    const Box *box = domain.box();
    return level > 0 && (box != nullptr ? box->is_stretched() :
                                          domain.mesh().bulge(cell) > 0);
  }

  Point Nodes::position(const Place &place) const
  {
    if (domain.box() == nullptr)
      return domain.mesh().position(
        {place.cell, reference_of(place.node, std::int64_t(1) << level)});
    const Index cell = unflatten(place.cell, domain.box()->cells(0));
    Point       point{};
    for (unsigned int d = 0; d < domain.dim(); ++d)
      point[d] = planes[d][(cell[d] << level) + place.node[d]];
    return point;
  }

  Point Nodes::offset(const Place &place) const
  {
    const Point reference = reference_of(place.node, std::int64_t(1) << level);
    if (domain.box() == nullptr)
      return domain.mesh().bend({place.cell, reference});
    const Cell cell = domain.mesh().cell(place.cell);
    return difference(position(place),
                      cell.shape.map(domain.mesh().corners(cell), reference));
  }

  std::vector<Segment> Nodes::segments(const Vector &v) const
  {
    const std::vector<std::int64_t> numbers =
      partition.numbers.first_numbers(level);
    std::vector<Segment> result;
    for (std::size_t e = 0; e < partition.n_owned; ++e)
      if (const std::uint32_t entity = partition.entities[e];
          numbers[entity + 1] > numbers[entity])
        result.push_back(
          {numbers[entity],
           static_cast<std::size_t>(numbers[entity + 1] - numbers[entity]),
           v.data() + first_entries[entity]});
    return result;
  }

  std::vector<std::int64_t>
  Nodes::numbers_of(const std::vector<Entry> &ascending) const
  {
    const std::vector<std::int64_t> firsts =
      partition.numbers.first_numbers(level);
    std::vector<std::int64_t> numbers;
    auto                      entry = ascending.begin();
    for (const std::uint32_t entity : partition.entities)
      for (; entry != ascending.end() && *entry - first_entries[entity] <
                                           firsts[entity + 1] - firsts[entity];
           ++entry)
        numbers.push_back(firsts[entity] + *entry - first_entries[entity]);
    return numbers;
  }

  Nodes::Messages Nodes::exchange(const Messages &sent) const
  {
    EXCMG_ASSERT(sent.size() == neighbors.size(),
                 "Each neighbour gets a message.");
    MPI_Comm                 ranks = space->communicator.get();
    std::vector<MPI_Request> requests(neighbors.size());
    for (std::size_t n = 0; n < sent.size(); ++n)
      MPI_Isend(sent[n].data(), static_cast<int>(sent[n].size()), MPI_DOUBLE,
                static_cast<int>(neighbors[n].rank), 0, ranks, &requests[n]);
    Messages received(neighbors.size());
    for (std::size_t n = 0; n < sent.size(); ++n)
      {
        MPI_Status status;
        int        length = 0;
        MPI_Probe(static_cast<int>(neighbors[n].rank), 0, ranks, &status);
        MPI_Get_count(&status, MPI_DOUBLE, &length);
        received[n].resize(length);
        MPI_Recv(received[n].data(), length, MPI_DOUBLE, status.MPI_SOURCE, 0,
                 ranks, MPI_STATUS_IGNORE);
      }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(),
                MPI_STATUSES_IGNORE);
    return received;
  }

  // Each rank combines the values in the order of the ranks, its own among
  // them.
  template <typename Combine>
  void Nodes::combine_shared(double        *values,
                             const double   neutral,
                             const Combine &combine) const
  {
    if (neighbors.empty())
      return;
    Messages sent(neighbors.size());
    for (std::size_t n = 0; n < sent.size(); ++n)
      {
        sent[n].reserve(neighbors[n].entries.size());
        for (const Entry entry : neighbors[n].entries)
          sent[n].push_back(values[entry]);
      }
    const Messages received = exchange(sent);

    std::vector<double> own(shared_entries.size());
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = std::exchange(values[shared_entries[i]], neutral);
    const auto take = [&](const std::vector<Entry>  &entries,
                          const std::vector<double> &more) {
      for (std::size_t i = 0; i < entries.size(); ++i)
        values[entries[i]] = combine(values[entries[i]], more[i]);
    };
    std::size_t n = 0;
    for (const unsigned int rank = space->communicator.rank();
         n < neighbors.size() && neighbors[n].rank < rank; ++n)
      take(neighbors[n].entries, received[n]);
    take(shared_entries, own);
    for (; n < neighbors.size(); ++n)
      take(neighbors[n].entries, received[n]);
  }

  void Nodes::sum_shared(double *values) const
  {
    combine_shared(values, 0, std::plus<>());
  }

  void Nodes::max_shared(double *values) const
  {
    combine_shared(values, -HUGE_VAL, [](const double a, const double b) {
      return std::max(a, b);
    });
  }
} // namespace excmg::patches
