#pragma once

#include <mpi.h>

#include <functional>
#include <vector>

namespace excmg
{
  /// The ranks that work together. It does not own its MPI communicator.
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm communicator = MPI_COMM_SELF)
      : communicator(communicator)
    {
    }

    MPI_Comm     get() const { return communicator; }
    unsigned int rank() const;
    unsigned int size() const;

    double sum(double value) const;
    double max(double value) const;
    double min(const double value) const { return -max(-value); }
    void   sum(double *values, std::size_t n) const;
    void   sum(std::vector<double> &values) const
    {
      sum(values.data(), values.size());
    }

    /// Sums over the ranks that share this rank's memory.
    void sum_on_node(std::vector<double> &values) const;

    /// The value of every rank.
    std::vector<double> gather(double value) const;

    /// Runs @p work, which must not communicate. If it throws an InputError on
    /// any rank, all ranks throw it.
    void together(const std::function<void()> &work) const;

  private:
    MPI_Comm communicator;
  };
} // namespace excmg
