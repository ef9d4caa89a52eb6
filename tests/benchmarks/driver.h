#pragma once

#include <mpi.h>
#include <sys/resource.h>

#include <cstdio>
#include <exception>
#include <map>
#include <string>
#include <vector>

namespace benchmark
{
  using Arguments = std::vector<std::string>;
  using Figures   = std::map<std::string, double>;

  inline int rank()
  {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
  }

  inline int n_ranks()
  {
    int size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
  }

  inline double sum_over_ranks(double value)
  {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return value;
  }

  /// The time at which all ranks have got here.
  inline double now()
  {
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
  }

  /// Prints what run(arguments) measures as JSON, with the peak memory, and
  /// returns the exit status. MPI must have started.
  template <typename IndexRange>
  int report(const IndexRange &run, const int argc, char **argv)
  {
    try
      {
        const Figures figures = run(Arguments(argv + 1, argv + argc));
        rusage        usage{};
        getrusage(RUSAGE_SELF, &usage);
        const double bytes =
          sum_over_ranks(1024 * static_cast<double>(usage.ru_maxrss));
        if (rank() == 0)
          {
            std::printf("{");
            for (const auto &[name, value] : figures)
              std::printf("\"%s\": %.17g, ", name.c_str(), value);
            std::printf("\"bytes\": %.17g}\n", bytes);
          }
        return 0;
      }
    catch (const std::exception &error)
      {
        std::fprintf(stderr, "%s: %s\n", argv[0], error.what());
        return MPI_Abort(MPI_COMM_WORLD, 1);
      }
  }
} // namespace benchmark
