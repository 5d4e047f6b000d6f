find_package(ZLIB REQUIRED)
find_package(FastFloat REQUIRED)
find_package(dragonbox REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET GLOBAL proj>=9.1)
pkg_check_modules(CONTAINERS REQUIRED IMPORTED_TARGET GLOBAL libarchive expat)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET GLOBAL yaml-0.1)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cpp)
add_library(helmert_records STATIC ${sources})
target_link_libraries(helmert_records PUBLIC helmert_solver
                      PRIVATE ZLIB::ZLIB FastFloat::fast_float dragonbox::dragonbox Threads::Threads
                              PkgConfig::PROJ PkgConfig::CONTAINERS PkgConfig::YAML)
set_target_properties(helmert_records PROPERTIES CXX_EXTENSIONS OFF)
