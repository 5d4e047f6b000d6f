# The Debian package, made by `./run package`.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Helmert project" CACHE STRING "The package's maintainer")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "An HTTP daemon, a command line and a C library that estimate a similarity\n\
transformation and its covariance from points with uncertainties.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Of Debian's builds of OpenBLAS, the serial one is not safe to call from several threads.
# PROJ is loaded at run time, so it is not found by itself; proj-data has its database.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-pthread, ${HELMERT_PROJ_PACKAGE}, proj-data")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_SOURCE_DIR}/packaging/debian/*")
include(CPack)
