# Finds what excmg builds on, and says at once what it cannot use.
find_package(deal.II QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "excmg needs deal.II. Install it, or set DEAL_II_DIR to its folder.")
elseif(DEAL_II_VERSION VERSION_LESS 9.4)
  message(FATAL_ERROR
    "excmg needs deal.II 9.4 or later, and that in ${deal.II_DIR} is ${DEAL_II_VERSION}.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "excmg needs a deal.II that was built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()
if(DEAL_II_WITH_64BIT_INDICES)
  message(FATAL_ERROR "excmg cannot use a deal.II with 64-bit indices. "
    "Give one that was built with DEAL_II_WITH_64BIT_INDICES=OFF.")
endif()

# deal.II's own set-up macro would impose its optimization flags, and show us
# the warnings in its headers.
if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"
    OR NOT DEAL_II_BUILD_TYPE MATCHES "Release")
  set(deal_build DEBUG)
else()
  set(deal_build RELEASE)
endif()
include(${DEAL_II_TARGET_CONFIG})

# But its vector types have the width of the instructions that it was built for,
# so all that includes its headers must be built for the same.
separate_arguments(deal_ii_machine_flags UNIX_COMMAND
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${deal_build}}")
list(FILTER deal_ii_machine_flags INCLUDE REGEX "^-(m|x[A-Z])")

# From 9.5 on, its targets carry its flags too, for warnings and optimization alike.
set_property(TARGET ${DEAL_II_TARGET_${deal_build}} PROPERTY INTERFACE_COMPILE_OPTIONS "")

foreach(header Epetra_CrsMatrix.h EpetraExt_MatrixMatrix.h AztecOO.h Amesos.h ml_config.h)
  find_file(found ${header} HINTS ${DEAL_II_INCLUDE_DIRS} PATH_SUFFIXES trilinos NO_CACHE)
  if(NOT found OR (DEFINED DEAL_II_TRILINOS_WITH_EPETRA AND NOT DEAL_II_TRILINOS_WITH_EPETRA))
    message(FATAL_ERROR "excmg needs a deal.II whose Trilinos has Epetra, EpetraExt, AztecOO, "
      "Amesos and ML, and this one is without ${header}. Trilinos 16 is the last that has them.")
  endif()
  unset(found)
endforeach()

# Older versions give the callbacks of functions no data of their own.
find_library(MUPARSER_LIBRARY muparser)
find_path(MUPARSER_INCLUDE_DIR muParserDef.h HINTS ${DEAL_II_INCLUDE_DIRS})
if(NOT MUPARSER_LIBRARY OR NOT MUPARSER_INCLUDE_DIR)
  message(FATAL_ERROR "excmg needs muParser 2.3.3 or later, as a library of its own. "
    "Install it, or add its folder to CMAKE_PREFIX_PATH.")
endif()
file(STRINGS ${MUPARSER_INCLUDE_DIR}/muParserDef.h line REGEX "(ParserVersion =|define MUP_VERSION )")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" muparser_version "${line}")
if(muparser_version VERSION_LESS 2.3.3)
  message(FATAL_ERROR "excmg needs muParser 2.3.3 or later, "
    "and that in ${MUPARSER_INCLUDE_DIR} is ${muparser_version}.")
endif()

find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
find_package(nlohmann_json REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(TIFF REQUIRED)
find_package(ZLIB REQUIRED)
