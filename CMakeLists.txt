cmake_minimum_required(VERSION 3.21)
project(excmg VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Finite element solver for diffusion problems, with error bars")
include(GNUInstallDirs)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
option(BUILD_TESTING "Build the tests" ON)
option(EXCMG_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
option(EXCMG_WARNINGS_AS_ERRORS "Fail on compiler warnings" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# ccache takes precompiled headers only with this leave. Its depend mode spares
# each file a run of the preprocessor.
find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
    CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1 ${CCACHE})
endif()

# The default linker is slow over the many libraries that deal.II loads.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold HAVE_GOLD)
if(HAVE_GOLD AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
  add_link_options(-fuse-ld=gold)
endif()

include(cmake/dependencies.cmake)
include(cmake/library.cmake)

file(GLOB program_sources CONFIGURE_DEPENDS source/program/*.cc)
add_executable(excmg ${program_sources})
target_compile_definitions(excmg PRIVATE EXCMG_VERSION="${PROJECT_VERSION}")
target_link_libraries(excmg PRIVATE excmg::excmg excmg_options CLI11::CLI11)

include(cmake/python.cmake)
include(cmake/install.cmake)
include(cmake/package.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
