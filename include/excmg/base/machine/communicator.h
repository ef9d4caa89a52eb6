#pragma once

#include <mpi.h>

#include <functional>
#include <string>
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

    /// The ranks that share this rank's memory. Collective.
    unsigned int size_on_node() const;

    /// The same ranks, where our messages cannot meet those of a caller. It is
    /// made once, and lasts as long as this one. Collective.
    Communicator private_copy() const;

    double sum(double value) const;
    double max(double value) const;
    double min(const double value) const { return -max(-value); }
    void   sum(double *values, std::size_t n) const;
    void   sum(std::vector<double> &values) const
    {
      sum(values.data(), values.size());
    }

    void max(std::vector<double> &values) const;

    /// Gives all ranks the values of the first.
    void broadcast(double *values, std::size_t n) const;

    /// Sums over the ranks that share this rank's memory.
    void sum_on_node(std::vector<double> &values) const;

    /// The value of every rank.
    std::vector<double> gather(double value) const;

    /// The texts of all ranks, one after another.
    std::string join(const std::string &text) const;

    /// The same for lists of plain structs.
    template <typename Item>
    std::vector<Item> join_lists(const std::vector<Item> &own) const
    {
      static_assert(std::is_trivially_copyable_v<Item>);
      const std::string bytes =
        join({reinterpret_cast<const char *>(own.data()),
              own.size() * sizeof(Item)});
      std::vector<Item> all(bytes.size() / sizeof(Item));
      bytes.copy(reinterpret_cast<char *>(all.data()), bytes.size());
      return all;
    }

    /// Runs @p work, which must not communicate. If it throws an InputError on
    /// any rank, all ranks throw it.
    void together(const std::function<void()> &work) const;

  private:
    MPI_Comm communicator;
  };
} // namespace excmg
