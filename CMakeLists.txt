cmake_minimum_required(VERSION 3.22)
project(helmert VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Statistically optimal transformations between corresponding points")

option(HELMERT_SERVER "Build the helmert program as well as the library" ${PROJECT_IS_TOP_LEVEL})
option(HELMERT_TESTS "Build the tests" OFF)
option(HELMERT_WERROR "Treat compiler warnings as errors" OFF)
set(HELMERT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
find_package(PkgConfig REQUIRED)

add_subdirectory(solver)
if(HELMERT_SERVER)
    enable_language(CXX)
    add_subdirectory(api)
    add_subdirectory(server)
endif()
if(HELMERT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
