file(GLOB experiments CONFIGURE_DEPENDS experiments*.c)
add_executable(experiments ${experiments} timing.c)
target_link_libraries(experiments PRIVATE test_support)

add_executable(bench_bare bare.c)
pkg_check_modules(BARE_HTTP REQUIRED IMPORTED_TARGET libmicrohttpd)
target_link_libraries(bench_bare PRIVATE PkgConfig::BARE_HTTP)

add_executable(bench_joint joint.c timing.c)
target_link_libraries(bench_joint PRIVATE test_support)
target_link_options(bench_joint PRIVATE "LINKER:--wrap=LAPACKE_dpotrf_work,--wrap=LAPACKE_dtrtri_work")

add_executable(bench_monitor monitor.c timing.c)
target_link_libraries(bench_monitor PRIVATE test_support)

# This much builds without the peers, so that it is always compiled and linted.
add_library(bench_library_objects OBJECT library.c timing.c)
target_link_libraries(bench_library_objects PUBLIC test_support)

option(HELMERT_PEERS "Build the benchmark against Ceres and Eigen" OFF)
if(HELMERT_PEERS)
    find_package(Ceres REQUIRED)
    add_executable(bench_library peers/ceres.cpp peers/eigen.cpp)
    target_link_libraries(bench_library PRIVATE bench_library_objects Ceres::ceres)
endif()
