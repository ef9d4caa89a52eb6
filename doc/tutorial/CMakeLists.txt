# cmake -S . -B build && cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.21)
project(excmg_tutorial LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()

find_package(excmg REQUIRED)

# The default linker is slow over the many libraries that deal.II loads.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold HAVE_GOLD)
if(HAVE_GOLD AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
  add_link_options(-fuse-ld=gold)
endif()

# Each program fails if it misses the answer that is known for its problem.
enable_testing()
foreach(step step-1 step-2 step-3)
  add_executable(${step} ${step}.cc)
  target_link_libraries(${step} PRIVATE excmg::excmg)
  add_test(NAME ${step} COMMAND ${step})
endforeach()
