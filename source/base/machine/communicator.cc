#include <excmg/base/errors.h>
#include <excmg/base/machine/communicator.h>

#include <numeric>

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

  unsigned int Communicator::size_on_node() const
  {
    std::vector<double> count = {1};
    sum_on_node(count);
    return static_cast<unsigned int>(count[0]);
  }

  // MPI keeps the copy as an attribute of the original, and frees both
  // together.
  Communicator Communicator::private_copy() const
  {
    static const int key = [] {
      const auto release = [](MPI_Comm, int, void *value, void *) {
        auto     *copy   = static_cast<MPI_Comm *>(value);
        const int status = MPI_Comm_free(copy);
        delete copy;
        return status;
      };
      int created = MPI_KEYVAL_INVALID;
      MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &created, nullptr);
      return created;
    }();

    MPI_Comm *copy     = nullptr;
    int       is_known = 0;
    MPI_Comm_get_attr(communicator, key, static_cast<void *>(&copy), &is_known);
    if (is_known == 0)
      {
        copy = new MPI_Comm;
        MPI_Comm_dup(communicator, copy);
        MPI_Comm_set_attr(communicator, key, static_cast<void *>(copy));
      }
    return Communicator(*copy);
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

  void Communicator::max(std::vector<double> &values) const
  {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()),
                  MPI_DOUBLE, MPI_MAX, communicator);
  }

  void Communicator::broadcast(double *values, const std::size_t n) const
  {
    MPI_Bcast(values, static_cast<int>(n), MPI_DOUBLE, 0, communicator);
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

  std::string Communicator::join(const std::string &text) const
  {
    const std::vector<double> sizes = gather(static_cast<double>(text.size()));
    const std::vector<int>    lengths(sizes.begin(), sizes.end());
    std::vector<int>          starts(lengths.size() + 1);
    std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
    std::string all(starts.back(), '\0');
    MPI_Allgatherv(text.data(), lengths[rank()], MPI_CHAR, all.data(),
                   lengths.data(), starts.data(), MPI_CHAR, communicator);
    return all;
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
