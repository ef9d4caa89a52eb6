# The Debian package, which `cpack` makes in the build folder.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The excmg maintainers" CACHE STRING "The package's Maintainer field")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "excmg solves heat, groundwater and DC electric problems by extrapolation
cascadic multigrid. The package has the program, its examples and manual,
the library for deal.II programs, and the Python module.")

# dpkg-shlibdeps finds the libraries. Open MPI also needs its programs, which
# start even a lone process unless that is told to stay isolated.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)

# For excmg-plot and the Python module, and for building against the library.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3, python3-matplotlib, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "cmake, g++, libdeal.ii-dev, libexpat1-dev, libfmt-dev, libmuparser-dev, libtiff-dev, zlib1g-dev")
include(CPack)
