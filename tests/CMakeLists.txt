pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC helmert_api PkgConfig::CMOCKA PkgConfig::JANSSON)

add_custom_target(threaded_tests)

# helmert_add_tests([LABELS label...] [LIBRARIES library...]) makes a test program of each test_*.c
# in the calling folder. Tests run in the project's root; one that exits with 77 shows as skipped.
# Labels: "plain" tests do not run under sanitizers, "threaded" ones also run under TSan.
function(helmert_add_tests)
    cmake_parse_arguments(arg "" "" "LABELS;LIBRARIES" ${ARGN})
    get_filename_component(folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
    file(GLOB sources CONFIGURE_DEPENDS test_*.c)
    foreach(source IN LISTS sources)
        string(REGEX REPLACE ".*/test_(.*)\\.c" "${folder}_\\1" name "${source}")
        add_executable(${name} "${source}")
        target_link_libraries(${name} PRIVATE test_support ${arg_LIBRARIES})
        add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
        set_tests_properties(${name} PROPERTIES LABELS "${arg_LABELS}" SKIP_RETURN_CODE 77
                                                TIMEOUT 300)
        if("threaded" IN_LIST arg_LABELS)
            add_dependencies(threaded_tests ${name})
        endif()
    endforeach()
endfunction()

# helmert_add_pytest() runs the calling folder's test_*.py, with the program's path in $PROGRAM.
function(helmert_add_pytest)
    get_filename_component(folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
    add_test(NAME ${folder} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
             COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
                     "${CMAKE_CURRENT_SOURCE_DIR}")
    set_tests_properties(${folder} PROPERTIES LABELS "${ARGN}" TIMEOUT 600
                                              ENVIRONMENT "PROGRAM=${PROJECT_BINARY_DIR}/helmert")
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
    get_filename_component(folder "${list}" DIRECTORY)
    add_subdirectory("${folder}")
endforeach()
