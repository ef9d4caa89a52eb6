# The drivers of scripts/benchmark. They are a project of their own, so that
# excmg and its tests build without hypre.
cmake_minimum_required(VERSION 3.21)
project(excmg_benchmarks LANGUAGES C CXX)

set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
add_compile_options(-Wall -Wextra -Werror)
add_compile_definitions(OMPI_SKIP_MPICXX)

find_package(MPI REQUIRED COMPONENTS C)
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
include(${DEAL_II_TARGET_CONFIG})
add_library(deal_ii_library INTERFACE)
target_include_directories(deal_ii_library SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(deal_ii_library INTERFACE
  ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_RELEASE})
target_link_libraries(deal_ii_library INTERFACE ${DEAL_II_TARGET_RELEASE} MPI::MPI_C)

add_executable(deal_ii deal_ii.cc)
target_compile_options(deal_ii PRIVATE -march=native -fopenmp-simd)
target_link_libraries(deal_ii PRIVATE deal_ii_library)

find_path(HYPRE_INCLUDE_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_library(HYPRE_LIBRARY HYPRE REQUIRED)
add_library(slab slab.cc hypre_system.cc)
target_compile_options(slab PUBLIC -march=native)
target_include_directories(slab SYSTEM PUBLIC ${HYPRE_INCLUDE_DIR})
target_link_libraries(slab PUBLIC ${HYPRE_LIBRARY} MPI::MPI_C)
foreach(driver pfmg boomer_amg)
  add_executable(${driver} ${driver}.cc)
  target_link_libraries(${driver} PRIVATE slab)
endforeach()
target_sources(boomer_amg PRIVATE pores.cc)

# These take the library from the release preset's folder, as it was built there.
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(TIFF REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
foreach(driver cg_step one_solve our_matrix)
  add_executable(${driver} ${driver}.cc)
  target_include_directories(${driver} PRIVATE ${root}/include)
  target_link_libraries(${driver} PRIVATE ${root}/build/libexcmg.a deal_ii_library
    EXPAT::EXPAT fmt::fmt OpenMP::OpenMP_CXX TIFF::TIFF ${MUPARSER_LIBRARY})
endforeach()
target_link_libraries(our_matrix PRIVATE slab)
