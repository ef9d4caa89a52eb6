// This only has to compile. A deal.II program that takes both namespaces must
// keep deal.II's names, and get none of ours beyond the public ones.

#include <excmg/coefficient.h>
#include <excmg/model.h>
#include <excmg/runtime.h>
#include <excmg/solved_model.h>
#include <excmg/three_level_transfer.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <type_traits>

#ifdef FMT_VERSION
#error "A public header includes fmt."
#endif

using namespace dealii;
using namespace excmg;

static_assert(std::is_same_v<Vector<double>, dealii::Vector<double>>);
static_assert(std::is_same_v<Point<2>, dealii::Point<2>>);
static_assert(
  std::is_same_v<SparseMatrix<double>, dealii::SparseMatrix<double>>);
static_assert(std::is_same_v<decltype(std::declval<SolvedModel<2>>().results()),
                             const Results &>);
static_assert(std::is_base_of_v<std::runtime_error, InputError>);
