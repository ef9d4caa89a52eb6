find_package(GTest REQUIRED)
find_program(EXCMG_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(excmg_test_support support.cc known_answers.cc)
target_compile_definitions(excmg_test_support PRIVATE
  EXCMG_EXAMPLES="${PROJECT_SOURCE_DIR}/prm")
target_link_libraries(excmg_test_support PUBLIC
  excmg::excmg excmg_options GTest::gtest GTest::gmock)

file(GLOB test_sources CONFIGURE_DEPENDS *.cc)
list(FILTER test_sources EXCLUDE REGEX "/(support|known_answers)\\.cc$")
add_executable(excmg_tests ${test_sources})
target_link_libraries(excmg_tests PRIVATE excmg_test_support)

add_executable(excmg_error_bars studies/error_bars.cc)
target_link_libraries(excmg_error_bars PRIVATE excmg_test_support)

# This gives clang-tidy the tutorial's compile commands. Its own project builds it.
file(GLOB steps CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/doc/tutorial/*.cc)
add_library(excmg_tutorial OBJECT EXCLUDE_FROM_ALL ${steps})
target_link_libraries(excmg_tutorial PRIVATE excmg::excmg)

# Open MPI wants leave to run as root, and with more ranks than cores.
set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  EXCMG=$<TARGET_FILE:excmg> MPIEXEC=${MPIEXEC_EXECUTABLE} PYTHONDONTWRITEBYTECODE=1)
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
    --gtest_brief=1 --gtest_filter=Engines.*:*/Solutions.*:*/Voids.*:*/Refusals.*:*/Flux.*:*/Schemes.*:Library.*:Transfer.*)
endforeach()
add_excmg_test(On4Ranks ${MPIEXEC_EXECUTABLE} -n 4 $<TARGET_FILE:excmg_tests>
  --gtest_brief=1 --gtest_filter=Engines.*)

file(GLOB python_tests CONFIGURE_DEPENDS test_*.py)
foreach(script ${python_tests})
  cmake_path(GET script STEM name)
  add_excmg_test(${name} ${EXCMG_PYTHON} -m unittest ${name})
endforeach()
