#include <excmg/base/machine/cores.h>
#include <excmg/base/machine/threads.h>
#include <excmg/runtime.h>

#include <gtest/gtest.h>

int main(int argc, char **argv)
{
  const excmg::Runtime runtime;
  excmg::set_n_threads(
    excmg::available_threads(excmg::Communicator(MPI_COMM_WORLD)));
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
