# A user's project. It fetches libhelmert from HELMERT_URL if that is set, and else finds it.
cmake_minimum_required(VERSION 3.22)
project(consumer C)

if(HELMERT_URL)
    include(FetchContent)
    FetchContent_Declare(helmert GIT_REPOSITORY "${HELMERT_URL}" GIT_TAG main)
    FetchContent_MakeAvailable(helmert)
else()
    find_package(helmert 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE helmert::helmert)
