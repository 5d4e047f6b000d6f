if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    if(NOT CMAKE_BUILD_TYPE)
        set(CMAKE_BUILD_TYPE Release)
    endif()
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla -Wundef -fno-math-errno
                    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>")
if(HELMERT_WERROR)
    add_compile_options(-Werror)
    # These rest on the optimiser's guesses, and newer versions than Debian 12's raise false ones.
    if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
        add_compile_options(-Wno-error=array-bounds -Wno-error=maybe-uninitialized
                            -Wno-error=stringop-overflow -Wno-error=stringop-overread)
    endif()
endif()
if(HELMERT_SANITIZE)
    add_compile_options(-fsanitize=${HELMERT_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer -O1 -g1)
    add_link_options(-fsanitize=${HELMERT_SANITIZE})
endif()

# helmert_harden(TARGET...) adds run-time checks to code that reads what clients send.
function(helmert_harden)
    foreach(target IN LISTS ARGN)
        target_compile_options(${target} PRIVATE -fstack-protector-strong)
        target_link_options(${target} PRIVATE LINKER:-z,relro,-z,now)
        if(CMAKE_BUILD_TYPE MATCHES "Rel" AND NOT HELMERT_SANITIZE)
            target_compile_options(${target} PRIVATE -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)
        endif()
    endforeach()
endfunction()
