#include <excmg/method/nonlinear/linearization.h>

namespace excmg
{
  Linearization::Linearization(const Stage    &stage,
                               const Equation &linear,
                               const Vector   &u)
    : load(std::make_unique<Load>(stage.level, linear, stage.storage))
  {
    matrix = std::make_shared<SystemMatrix>(
      stage.level, load->equation(), &u,
      stage.storage != nullptr ? stage.storage->weight : 0);
    residual = load->residual(*matrix, u);
  }
} // namespace excmg
