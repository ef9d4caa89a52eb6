# What `cmake --install` puts where.
include(CMakePackageConfigHelpers)

# A deal.II outside the loader's own folders must still be found.
set_target_properties(excmg PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS excmg)
install(TARGETS excmg_library EXPORT excmg)
install(DIRECTORY include/excmg TYPE INCLUDE)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/excmg PATTERN __pycache__ EXCLUDE)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md TYPE DOC)
install(PROGRAMS scripts/plot TYPE BIN RENAME excmg-plot)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/excmg)
install(EXPORT excmg NAMESPACE excmg:: FILE excmg-targets.cmake DESTINATION ${package_folder})
configure_file(cmake/excmg-config.cmake.in excmg-config.cmake @ONLY)
write_basic_package_version_file(excmg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/excmg-config.cmake ${PROJECT_BINARY_DIR}/excmg-config-version.cmake
  DESTINATION ${package_folder})
