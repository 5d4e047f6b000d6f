pkg_check_modules(HELMERT_LAPACK REQUIRED IMPORTED_TARGET GLOBAL openblas lapacke)

# The program and the tests link helmert_solver, which has the internal functions too.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(helmert_objects OBJECT ${sources})
target_include_directories(helmert_objects PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(helmert_objects PUBLIC PkgConfig::HELMERT_LAPACK m)
target_compile_definitions(helmert_objects PRIVATE HELMERT_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds suit the per-pair pass, but would break the exact sums elsewhere.
file(GLOB kernels similarity/kernel_*.c)
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
target_compile_options(helmert_objects PRIVATE -ffp-contract=off)
add_library(helmert_solver STATIC)
target_link_libraries(helmert_solver PUBLIC helmert_objects)

# Users link this library, which exports only what helmert.h declares.
add_library(helmert SHARED $<TARGET_OBJECTS:helmert_objects>)
add_library(helmert::helmert ALIAS helmert)
target_link_libraries(helmert PRIVATE PkgConfig::HELMERT_LAPACK m)
configure_file(helmert.h include/helmert.h COPYONLY)
target_include_directories(helmert INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include>"
                                             "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
set_target_properties(helmert PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

if(HELMERT_SANITIZE)
    target_compile_definitions(helmert_objects PUBLIC HELMERT_SANITIZE)
endif()
