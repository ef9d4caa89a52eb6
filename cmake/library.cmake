# The library excmg::excmg. It is compiled in two halves: the few files that
# include deal.II, and the core, which is all the rest.

# Loops with sqrt() or a choice vectorize only without errno and traps. NaN and
# infinity keep their meaning.
add_library(excmg_options INTERFACE)
target_compile_options(excmg_options INTERFACE
  -Wall -Wextra -Wpedantic -fno-math-errno -fno-trapping-math
  "$<$<CXX_COMPILER_ID:GNU>:-ffp-contract=fast;-fpch-preprocess>"
  $<$<CXX_COMPILER_ID:Clang>:-Wno-unknown-pragmas>
  $<$<BOOL:${EXCMG_WARNINGS_AS_ERRORS}>:-Werror>)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)

# The public headers need neither fmt nor OpenMP, but released programs get both
# from this target.
function(add_dependencies_to target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_include_directories(${target} SYSTEM
    PUBLIC ${DEAL_II_INCLUDE_DIRS} PRIVATE ${MUPARSER_INCLUDE_DIR})
  target_compile_options(${target} PUBLIC ${deal_ii_machine_flags})
  target_compile_definitions(${target} PUBLIC
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${deal_build}})
  target_link_libraries(${target}
    PUBLIC ${DEAL_II_TARGET_${deal_build}} fmt::fmt MPI::MPI_C OpenMP::OpenMP_CXX
    PRIVATE EXPAT::EXPAT Threads::Threads TIFF::TIFF ZLIB::ZLIB ${MUPARSER_LIBRARY})
  if(EXCMG_SANITIZE)
    target_compile_options(${target} PUBLIC ${sanitizers})
    target_link_options(${target} PUBLIC ${sanitizers})
  endif()
endfunction()

function(add_objects target)
  add_library(${target} OBJECT ${ARGN})
  add_dependencies_to(${target})

  # The Python module is a shared object. Nothing replaces its functions, so they
  # may be inlined as in a program.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_link_libraries(${target} PRIVATE excmg_options nlohmann_json::nlohmann_json)
endfunction()

# .ci/check_includes.py keeps deal.II's headers out of the core.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER core_sources EXCLUDE REGEX "/source/(program|python)/[^/]*$")
file(GLOB_RECURSE deal_ii_sources CONFIGURE_DEPENDS
  source/assembled/*.cc
  source/library/*.cc
  source/algebra/sparse_matrix.cc
  source/input/prm/syntax/parameter_file.cc
  source/lattice/grid/macro_mesh.cc
  source/problem/curved/least_squares.cc)
list(REMOVE_ITEM core_sources ${deal_ii_sources})

# To read these takes most of a file's time, so each half reads them once. The
# linter goes without, and so finds an include that a file lacks.
set(common_headers
  <algorithm> <cmath> <deque> <filesystem> <functional> <map> <memory> <numeric>
  <optional> <set> <variant> <vector> <fmt/format.h> <mpi.h>)
set(deal_ii_headers
  <deal.II/base/function.h> <deal.II/base/mpi.h> <deal.II/distributed/tria.h>
  <deal.II/dofs/dof_accessor.h> <deal.II/dofs/dof_tools.h> <deal.II/fe/fe_values.h>
  <deal.II/grid/grid_tools.h> <deal.II/lac/la_parallel_vector.h>
  <deal.II/lac/trilinos_sparse_matrix.h>)

add_objects(excmg_core ${core_sources})
add_objects(excmg_on_deal_ii ${deal_ii_sources})
target_precompile_headers(excmg_core PRIVATE ${common_headers})
target_precompile_headers(excmg_on_deal_ii PRIVATE ${common_headers} ${deal_ii_headers})

add_library(excmg_library STATIC $<TARGET_OBJECTS:excmg_core> $<TARGET_OBJECTS:excmg_on_deal_ii>)
add_library(excmg::excmg ALIAS excmg_library)
set_target_properties(excmg_library PROPERTIES OUTPUT_NAME excmg EXPORT_NAME excmg)
add_dependencies_to(excmg_library)
