find_package(GTest REQUIRED)
find_program(EXCMG_PYTHON python3 HINTS /usr/bin REQUIRED)

set(support_sources support.cc known_answers.cc draw.cc round_parts.cc
  steady_families.cc families_in_time.cc engineering_families.cc)
add_library(excmg_test_support OBJECT ${support_sources})
target_compile_definitions(excmg_test_support PRIVATE
  EXCMG_EXAMPLES="${PROJECT_SOURCE_DIR}/prm")

file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(REMOVE_ITEM test_sources ${support_sources})
add_library(excmg_test_cases OBJECT ${test_sources})
target_precompile_headers(excmg_test_cases PRIVATE ${common_headers} <gmock/gmock.h>)

add_executable(excmg_tests $<TARGET_OBJECTS:excmg_test_cases> $<TARGET_OBJECTS:excmg_test_support>)
add_executable(excmg_error_bars studies/error_bars.cc $<TARGET_OBJECTS:excmg_test_support>)

# The same tests on a core that is built with the sanitizers. Its objects come
# first, so that the linker takes them, and their inline functions, in the place
# of the library's. The sanitizers make g++ warn falsely, and the usual build
# has checked these files. The checks of each pointer double the time to compile,
# and the address sanitizer finds most of what they would.
add_objects(excmg_sanitized_core ${core_sources})
set_target_properties(excmg_sanitized_core PROPERTIES
  EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(excmg_sanitized_core PRIVATE -O1 -g1 -w ${sanitizers}
  -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr)
target_compile_definitions(excmg_sanitized_core PRIVATE _GLIBCXX_ASSERTIONS)
target_precompile_headers(excmg_sanitized_core PRIVATE ${common_headers})
add_executable(excmg_sanitized_tests EXCLUDE_FROM_ALL $<TARGET_OBJECTS:excmg_sanitized_core>
  $<TARGET_OBJECTS:excmg_test_cases> $<TARGET_OBJECTS:excmg_test_support>)
target_link_options(excmg_sanitized_tests PRIVATE ${sanitizers})

foreach(target test_support test_cases tests error_bars sanitized_tests)
  target_link_libraries(excmg_${target} PRIVATE
    excmg::excmg excmg_options GTest::gtest GTest::gmock)
endforeach()

add_library(excmg_public_headers OBJECT public_headers/beside_deal_ii.cc)
target_link_libraries(excmg_public_headers PRIVATE excmg::excmg excmg_options)

# This gives clang-tidy the compile commands of the library's clients. Their own
# projects build them.
file(GLOB clients CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/doc/tutorial/*.cc released/*/library/*.cc)
add_library(excmg_clients OBJECT EXCLUDE_FROM_ALL ${clients})
target_link_libraries(excmg_clients PRIVATE excmg::excmg)

# Open MPI wants leave to run as root, and with more ranks than cores. A rank
# that waits must leave its core to the test beside it.
set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  EXCMG=$<TARGET_FILE:excmg> MPIEXEC=${MPIEXEC_EXECUTABLE} PYTHONDONTWRITEBYTECODE=1
  PYTHONPATH=${PROJECT_BINARY_DIR}/python)
function(add_excmg_test name)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 1500)
endfunction()

# Starting MPI takes longer than most tests, so ctest runs a suite at a time.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${test_sources})
foreach(source ${test_sources})
  file(STRINGS ${source} lines REGEX "^ *TEST(_P)?\\(")
  list(TRANSFORM lines REPLACE "^ *TEST(_P)?\\(([A-Za-z]+),.*" "\\2")
  list(APPEND suites ${lines})
endforeach()
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
  add_excmg_test(${suite} excmg_tests --gtest_filter=${suite}.*:*/${suite}.*)
endforeach()

foreach(ranks 2 3)
  add_excmg_test(On${ranks}Ranks ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:excmg_tests>
    --gtest_brief=1 --gtest_filter=Engines.*:*/Solutions.*:*/Voids.*:*/Refusals.*:*/Flux.*:*/Schemes.*:*/ManyLoads.*:*/RoundOff.*:*/Jumps.*:*/Nonlinear.*:*/BarsInTime.*:*/ManySections.*:*/Periodic.*:Bounds.AreTheSame*:Effective.*:Ranks.*:Library.*:Transfer.*:Floats.*:Twins.Leave*:StepMatrices.*:Lines.*:FlatCells.*:*/Contacts.*:*/Wells.*:*/Measures.*:*/Totals.*:*/SteadyStart.*:*/StoredHeat.IsConserved*:*/DerivedNumbers.*:*/Surveys.*/lattice:*/Surveys.Are*)
endforeach()
add_excmg_test(On4Ranks ${MPIEXEC_EXECUTABLE} -n 4 $<TARGET_FILE:excmg_tests>
  --gtest_brief=1 --gtest_filter=Engines.*:*/Periodic.Pores*:Floats.AreSwept*)

set_tests_properties(On2Ranks On3Ranks On4Ranks PROPERTIES PROCESSORS 2)

file(GLOB python_tests CONFIGURE_DEPENDS test_*.py)
foreach(script ${python_tests})
  cmake_path(GET script STEM name)
  add_excmg_test(${name} ${EXCMG_PYTHON} -m unittest ${name})
endforeach()
