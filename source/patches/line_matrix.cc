#include <excmg/patches/line_matrix.h>

#include <numeric>

namespace excmg::patches
{
  LineMatrix::LineMatrix(const Nodes &nodes, const IndexRanges &fixed)
    : diagonal(nodes.space->size)
    , nodes(nodes)
    , fixed(fixed)
    , roles(diagonal.size(), Role::unvisited)
    , links(diagonal.size())
  {
    for (const Nodes::Neighbor &neighbor : nodes.neighbors)
      for (const Entry entry : neighbor.entries)
        roles[entry] = Role::joint;
    for_each_entry(fixed, [&](const std::size_t entry, std::size_t,
                              unsigned int) { roles[entry] = Role::fixed; });
  }

  void LineMatrix::add(const Entry a, const Entry b, const double value)
  {
    if (roles[a] == Role::fixed || roles[b] == Role::fixed)
      return;
    const auto link_to = [&](const Entry from, const Entry to) {
      return std::find_if(links[from].begin(), links[from].end(),
                          [&](const Link &link) {
                            return link.partner == to || link.partner == none;
                          });
    };
    const auto there = link_to(a, b); // NOLINT(*-qualified-auto)
    const auto back  = link_to(b, a); // NOLINT(*-qualified-auto)
    if (there != links[a].end() && back != links[b].end())
      {
        *there = {b, there->value + value};
        *back  = {a, there->value};
        return;
      }
    roles[a] = roles[b] = Role::joint;
    further.emplace_back(a, b, value);
  }

  void LineMatrix::trace_line(const Entry first, const Link from)
  {
    // A pivot below this share of its diagonal entry is round-off.
    constexpr double least_pivot = 1e-14;
    Link             back        = from;
    Link             next        = {first, 0};
    double           inverse     = 0;
    while (next.partner != none && roles[next.partner] == Role::unvisited)
      {
        const Entry  entry = next.partner;
        const double ratio = next.value * inverse;
        const double pivot = diagonal[entry] - ratio * next.value;
        inverse = pivot > least_pivot * diagonal[entry] ? 1 / pivot : 0;
        steps.push_back({entry, ratio, inverse});
        roles[entry] = Role::visited;
        next = links[entry][links[entry][0].partner == back.partner ? 1 : 0];
        back.partner = entry;
      }
    if (from.partner != none || next.partner != none)
      spokes.push_back({starts.size() - 1, {from, next}});
    starts.push_back(steps.size());
  }

  void LineMatrix::factorize()
  {
    const auto ends_line = [&](const Link &link) {
      return link.partner == none || roles[link.partner] == Role::joint;
    };
    const auto trace_from_end = [&](const Entry entry) {
      for (const Link &link : links[entry])
        if (roles[entry] == Role::unvisited && ends_line(link))
          trace_line(entry, link);
    };
    steps.reserve(roles.size());
    for (Entry entry = 0; entry < roles.size(); ++entry)
      trace_from_end(entry);

    // What is left are rings.
    for (Entry entry = 0; entry < roles.size(); ++entry)
      if (roles[entry] == Role::unvisited)
        {
          roles[entry] = Role::joint;
          trace_from_end(links[entry][0].partner);
        }
    factorize_joints();
    diagonal = std::vector<double>();
    roles    = std::vector<Role>();
    links    = decltype(links)();
    further  = decltype(further)();
  }

  // Their matrix is the Schur complement.
  void LineMatrix::factorize_joints()
  {
    const Communicator &ranks = nodes.space->communicator;
    for (Entry entry = 0; entry < roles.size(); ++entry)
      if (roles[entry] == Role::joint)
        joints.push_back(entry);
    joint_space               = std::make_shared<Space>();
    joint_space->communicator = ranks;
    const std::size_t n_owned =
      std::lower_bound(joints.begin(), joints.end(), nodes.space->n_owned) -
      joints.begin();
    joint_space->size = joint_space->n_owned = n_owned;
    const std::vector<double> counts =
      ranks.gather(static_cast<double>(n_owned));
    joint_space->n_nodes = std::accumulate(counts.begin(), counts.end(), 0.);
    if (joint_space->n_nodes == 0)
      return;

    std::vector<double> numbers(roles.size());
    double              next =
      std::accumulate(counts.begin(), counts.begin() + ranks.rank(), 0.);
    for (std::size_t j = 0; j < n_owned; ++j)
      numbers[joints[j]] = next++;
    nodes.sum_shared(numbers.data());
    nodes.sum_shared(diagonal.data());

    std::vector<SparseMatrix::Term> terms;
    const auto                      add_term = [&](const Entry a, const Entry b,
                              const double value) {
      if (a != none && b != none && roles[b] == Role::joint)
        terms.push_back(
                               {static_cast<int>(numbers[a]), static_cast<int>(numbers[b]), value});
    };
    for (const Entry joint : joints)
      {
        // Where nothing conducts, a node has no coupling either.
        if (joint < nodes.space->n_owned)
          add_term(joint, joint, diagonal[joint] > 0 ? diagonal[joint] : 1);
        for (const Link &link : links[joint])
          add_term(joint, link.partner, link.value);
      }
    for (const auto &[a, b, value] : further)
      {
        add_term(a, b, value);
        add_term(b, a, value);
      }
    for (const Spoke &spoke : spokes)
      for (const unsigned int side : {0, 1})
        {
          const std::vector<double> values =
            response(spoke, {1. - side, 1. * side});
          add_term(spoke.ends[0].partner, spoke.ends[side].partner,
                   spoke.ends[0].value * values.front());
          add_term(spoke.ends[1].partner, spoke.ends[side].partner,
                   spoke.ends[1].value * values.back());
        }
    joint_inverse = SparseMatrix(ranks, n_owned, n_owned, std::move(terms))
                      .factorization(false);
  }

  void LineMatrix::solve_line(const std::size_t line, double *values) const
  {
    const Step       *own = &steps[starts[line]];
    const std::size_t n   = starts[line + 1] - starts[line];
    for (std::size_t i = 1; i < n; ++i)
      values[i] -= own[i].ratio * values[i - 1];
    values[n - 1] *= own[n - 1].inverse_pivot;
    for (std::size_t i = n - 1; i-- > 0;)
      values[i] =
        own[i].inverse_pivot * values[i] - own[i + 1].ratio * values[i + 1];
  }

  std::vector<double>
  LineMatrix::response(const Spoke                 &spoke,
                       const std::array<double, 2> &at_joints) const
  {
    std::vector<double> values(starts[spoke.line + 1] - starts[spoke.line]);
    values.front() -= spoke.ends[0].value * at_joints[0];
    values.back() -= spoke.ends[1].value * at_joints[1];
    solve_line(spoke.line, values.data());
    return values;
  }

  void LineMatrix::solve(Vector &v) const
  {
    const std::size_t n_lines      = starts.size() - 1;
    const std::size_t cost_of_line = 4 * steps.size() / (n_lines + 1) + 1;
    Chunks(n_lines, cost_of_line)
      .for_each([&](const std::size_t first, const std::size_t last) {
        std::vector<double> values;
        for (std::size_t line = first; line < last; ++line)
          {
            values.clear();
            for (std::size_t s = starts[line]; s < starts[line + 1]; ++s)
              values.push_back(v[steps[s].entry]);
            solve_line(line, values.data());
            for (std::size_t s = starts[line]; s < starts[line + 1]; ++s)
              v[steps[s].entry] = values[s - starts[line]];
          }
      });
    fill(v, fixed, 0);
    if (!joint_inverse)
      return;

    const auto clear_copies = [&] {
      std::fill(v.data() + v.space()->n_owned, v.data() + v.size(), 0.);
    };
    clear_copies();
    for (const auto &[line, ends] : spokes)
      for (const unsigned int side : {0, 1})
        if (ends[side].partner != none)
          v[ends[side].partner] -=
            ends[side].value * v[steps[starts[line + side] - side].entry];
    nodes.sum_shared(v.data());
    Vector load     = Vector::blank(joint_space);
    Vector solution = Vector::blank(joint_space);
    for (std::size_t j = 0; j < load.size(); ++j)
      load[j] = v[joints[j]];
    joint_inverse(solution, load);
    for (std::size_t j = 0; j < load.size(); ++j)
      v[joints[j]] = solution[j];
    clear_copies();
    nodes.sum_shared(v.data());

    Chunks(spokes.size(), cost_of_line)
      .for_each([&](const std::size_t first, const std::size_t last) {
        for (const Spoke *spoke = &spokes[first]; spoke != spokes.data() + last;
             ++spoke)
          {
            const auto at = [&](const Link &end) {
              return end.partner != none ? v[end.partner] : 0;
            };
            const std::vector<double> values =
              response(*spoke, {at(spoke->ends[0]), at(spoke->ends[1])});
            for (std::size_t i = 0; i < values.size(); ++i)
              v[steps[starts[spoke->line] + i].entry] += values[i];
          }
      });
  }
} // namespace excmg::patches
