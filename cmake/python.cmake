# The Python package. Its pictures need nothing compiled, and its solver is built
# where pybind11 is found. PYTHONPATH=build/python imports it without installing.
set(package_source ${PROJECT_SOURCE_DIR}/source/python/excmg)
set(built_package ${PROJECT_BINARY_DIR}/python/excmg)
set(EXCMG_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING
  "Where the Python package goes, below the prefix")
install(DIRECTORY ${package_source} DESTINATION ${EXCMG_PYTHON_FOLDER} PATTERN __pycache__ EXCLUDE)

# The system's interpreter comes first, unless an environment is active.
set(Python_ROOT_DIR /usr CACHE PATH "Where to look for Python")
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND AND NOT EXCMG_SANITIZE)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(STATUS "The Python module is left out. It needs pybind11 and Python's headers.")
  return()
endif()

file(GLOB module_sources CONFIGURE_DEPENDS source/python/*.cc)
pybind11_add_module(excmg_python NO_EXTRAS ${module_sources})
target_link_libraries(excmg_python PRIVATE excmg::excmg excmg_options)
target_link_options(excmg_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(excmg_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${built_package} INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS excmg_python DESTINATION ${EXCMG_PYTHON_FOLDER}/excmg)

file(MAKE_DIRECTORY ${built_package})
file(GLOB members CONFIGURE_DEPENDS RELATIVE ${package_source} ${package_source}/*)
list(REMOVE_ITEM members __pycache__)
foreach(member ${members})
  file(CREATE_LINK ${package_source}/${member} ${built_package}/${member} SYMBOLIC)
endforeach()

# That folder is where Debian looks below /usr. Links serve /usr/local, ~/.local and
# virtual environments.
foreach(kind dist site)
  set(folder lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/${kind}-packages)
  if(NOT folder STREQUAL EXCMG_PYTHON_FOLDER)
    file(RELATIVE_PATH way /${folder} /${EXCMG_PYTHON_FOLDER}/excmg)
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links/${kind})
    file(CREATE_LINK ${way} ${PROJECT_BINARY_DIR}/links/${kind}/excmg SYMBOLIC)
    install(FILES ${PROJECT_BINARY_DIR}/links/${kind}/excmg DESTINATION ${folder})
  endif()
endforeach()
