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
                              ${CMAKE_DL_LIBS} PkgConfig::CONTAINERS PkgConfig::YAML)
set_target_properties(helmert_records PROPERTIES CXX_EXTENSIONS OFF)

# PROJ is loaded at its first use, by the name that linking it would have recorded.
file(REAL_PATH "${PROJ_LINK_LIBRARIES}" proj_file)
string(REGEX MATCH "libproj\\.so\\.([0-9]+)" proj_soname "${proj_file}")
set(HELMERT_PROJ_PACKAGE "libproj${CMAKE_MATCH_1}" PARENT_SCOPE)
target_compile_definitions(helmert_records PRIVATE PROJ_SONAME="${proj_soname}")
target_include_directories(helmert_records PRIVATE ${PROJ_INCLUDE_DIRS})
