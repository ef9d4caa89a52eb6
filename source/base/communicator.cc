#include <excmg/base/communicator.h>
#include <excmg/base/errors.h>

namespace excmg
{
  unsigned int Communicator::rank() const
  {
    int rank = 0;
    MPI_Comm_rank(communicator, &rank);
    return rank;
  }

  unsigned int Communicator::size() const
  {
    int size = 0;
    MPI_Comm_size(communicator, &size);
    return size;
  }

  double Communicator::sum(double value) const
  {
    sum(&value, 1);
    return value;
  }

  double Communicator::max(double value) const
  {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
    return value;
  }

  void Communicator::sum(double *values, const std::size_t n) const
  {
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE,
                  MPI_SUM, communicator);
  }

  void Communicator::sum_on_node(std::vector<double> &values) const
  {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                        &node);
    Communicator(node).sum(values);
    MPI_Comm_free(&node);
  }

  std::vector<double> Communicator::gather(const double value) const
  {
    std::vector<double> values(size());
    MPI_Allgather(&value, 1, MPI_DOUBLE, values.data(), 1, MPI_DOUBLE,
                  communicator);
    return values;
  }

  void Communicator::together(const std::function<void()> &work) const
  {
    std::string message;
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        message = error.what();
      }
    const auto first = static_cast<int>(min(message.empty() ? size() : rank()));
    if (first == static_cast<int>(size()))
      return;
    auto length = static_cast<int>(message.size());
    MPI_Bcast(&length, 1, MPI_INT, first, communicator);
    message.resize(length);
    MPI_Bcast(message.data(), length, MPI_CHAR, first, communicator);
    throw InputError(message);
  }
} // namespace excmg
