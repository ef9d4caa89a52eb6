# The readers alone, under libFuzzer and the sanitizers. scripts/fuzz runs it.
cmake_minimum_required(VERSION 3.21)
project(excmg_fuzz LANGUAGES C CXX)
if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "libFuzzer comes with clang. Set CMAKE_CXX_COMPILER.")
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TIFF REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
include(${DEAL_II_TARGET_CONFIG})

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/source/formula/*.cc
  ${root}/source/problem/*.cc ${root}/source/input/*.cc)
foreach(name assertion encoding machine/instruction_set machine/large_array messages
    plain_text text)
  list(APPEND sources ${root}/source/base/${name}.cc)
endforeach()

add_executable(excmg_fuzz main.cc small_machine.cc ${sources})
target_include_directories(excmg_fuzz PRIVATE ${root}/include)
target_include_directories(excmg_fuzz SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(excmg_fuzz PRIVATE _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(excmg_fuzz PRIVATE -O1 -gline-tables-only ${sanitizers})
target_link_options(excmg_fuzz PRIVATE ${sanitizers})
target_link_libraries(excmg_fuzz PRIVATE
  ${DEAL_II_TARGET_RELEASE} EXPAT::EXPAT fmt::fmt nlohmann_json::nlohmann_json TIFF::TIFF
  ${MUPARSER_LIBRARY})
