# What `cmake --install` puts in place. All of it still works when moved to another prefix.
include(CMakePackageConfigHelpers)

set(packaging "${PROJECT_SOURCE_DIR}/packaging")
set(cmake_folder "${CMAKE_INSTALL_LIBDIR}/cmake/helmert")
add_custom_target(helmert_installables DEPENDS helmert)

install(TARGETS helmert EXPORT helmert)
install(FILES "${PROJECT_SOURCE_DIR}/solver/helmert.h" TYPE INCLUDE)
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" TYPE DOC RENAME copyright)

install(EXPORT helmert NAMESPACE helmert:: FILE helmert-config.cmake DESTINATION "${cmake_folder}")
write_basic_package_version_file(helmert-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/helmert-config-version.cmake" DESTINATION "${cmake_folder}")

file(RELATIVE_PATH includes_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file("${packaging}/helmert.pc.in" helmert.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/helmert.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(NOT HELMERT_SERVER)
    return()
endif()

install(TARGETS helmert_program)
install(FILES "${packaging}/helmert.service" DESTINATION lib/systemd/system)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/examples" DESTINATION "${CMAKE_INSTALL_DATADIR}/helmert")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs/" TYPE DOC OPTIONAL)
add_dependencies(helmert_installables helmert_program)

# The manual is written from the program's own --help.
if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(OUTPUT helmert.1.gz DEPENDS helmert_program "${packaging}/manual.sh"
                       COMMAND "${packaging}/manual.sh" $<TARGET_FILE:helmert_program> helmert.1.gz)
    add_custom_target(helmert_manual ALL DEPENDS helmert.1.gz)
    add_dependencies(helmert_installables helmert_manual)
    install(FILES "${PROJECT_BINARY_DIR}/helmert.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()
