#include <excmg/output/flux.h>

namespace excmg
{
  AveragedFlux::AveragedFlux(const std::shared_ptr<const Space> &space,
                             const unsigned int                  dim)
    : surrounded(Vector::zeros(space))
    , n_cells(Vector::zeros(space))
  {
    for (unsigned int d = 0; d < dim; ++d)
      components[d] = Vector::zeros(space);
  }

  void AveragedFlux::divide_by(const Vector &weights)
  {
    for (Vector &component : components)
      if (!component.empty())
        component.assign(
          [sum = component.data(), w = weights.data()](const long i) {
            return w[i] > 0 ? sum[i] / w[i] : 0;
          });
  }

  GradientErrors GradientErrors::from(GradientSums        sums,
                                      const Communicator &communicator)
  {
    communicator.sum(sums.data(), sums.size());
    const auto rms = [&](const std::size_t i) {
      return sums[i + 1] > 0 ? std::optional(std::sqrt(sums[i] / sums[i + 1])) :
                               std::nullopt;
    };
    return {rms(0), rms(2)};
  }
} // namespace excmg
