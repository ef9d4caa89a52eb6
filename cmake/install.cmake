# What `cmake --install` puts where.
include(CMakePackageConfigHelpers)

# A deal.II outside the loader's own folders must still be found.
set_target_properties(excmg PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS excmg)
install(TARGETS excmg_library EXPORT excmg)
install(DIRECTORY include/excmg TYPE INCLUDE)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/excmg PATTERN __pycache__ EXCLUDE)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

# excmg-plot finds its package by a relative path, so that the whole may be moved.
file(RELATIVE_PATH way ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/${EXCMG_PYTHON_FOLDER})
file(READ scripts/plot launcher)
string(REPLACE "PACKAGE_FOLDER = \"../source/python\"" "PACKAGE_FOLDER = \"${way}\"" launcher "${launcher}")
file(WRITE ${PROJECT_BINARY_DIR}/excmg-plot "${launcher}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/plot)
install(PROGRAMS ${PROJECT_BINARY_DIR}/excmg-plot TYPE BIN)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/excmg)
install(EXPORT excmg NAMESPACE excmg:: FILE excmg-targets.cmake DESTINATION ${package_folder})
configure_file(cmake/excmg-config.cmake.in excmg-config.cmake @ONLY)
write_basic_package_version_file(excmg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/excmg-config.cmake ${PROJECT_BINARY_DIR}/excmg-config-version.cmake
  DESTINATION ${package_folder})
