#include <excmg/method/nonlinear/anderson.h>

namespace excmg
{
  std::optional<Vector> Anderson::next(const Vector &u,
                                       const Vector &correction)
  {
    Change now{correction.copy(), u.copy()};
    now.target.add(1, correction);
    if (last)
      {
        // Orthogonal changes turn the least-squares problem into projections.
        Change change = std::move(*last);
        change.correction.add(-1, now.correction);
        change.target.add(-1, now.target);
        const double size = l2_norm(change.correction);
        if (history.size() == depth)
          history.pop_front();
        for (const Change &earlier : history)
          {
            const double overlap = dot(change.correction, earlier.correction) /
                                   dot(earlier.correction, earlier.correction);
            change.correction.add(-overlap, earlier.correction);
            change.target.add(-overlap, earlier.target);
          }
        // A change that nearly repeats earlier ones would get a huge
        // coefficient.
        constexpr double least_new_share = 1e-3;
        if (l2_norm(change.correction) > least_new_share * size)
          history.push_back(std::move(change));
        else
          history.clear();
      }
    last = std::move(now);
    if (history.empty())
      return std::nullopt;

    Vector mixed = last->target.copy();
    for (const Change &change : history)
      mixed.add(-dot(correction, change.correction) /
                  dot(change.correction, change.correction),
                change.target);
    return mixed;
  }
} // namespace excmg
