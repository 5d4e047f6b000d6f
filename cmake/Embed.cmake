# helmert_embed(TARGET SYMBOL FILE) compiles a file's bytes into a target, as
#     const unsigned char SYMBOL[];  (followed by a NUL)
#     const size_t SYMBOL_size;
# The build runs this same file as a script to write the C source.
if(CMAKE_SCRIPT_MODE_FILE)
    file(READ "${INPUT}" bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
    file(WRITE "${OUTPUT}" "#include <stddef.h>\n"
                           "const unsigned char ${SYMBOL}[] = {${bytes}0};\n"
                           "const size_t ${SYMBOL}_size = sizeof ${SYMBOL} - 1;\n")
    return()
endif()

function(helmert_embed target symbol file)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c")
    add_custom_command(
        OUTPUT "${output}"
        COMMAND "${CMAKE_COMMAND}" "-DINPUT=${file}" "-DOUTPUT=${output}" "-DSYMBOL=${symbol}"
                -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
        DEPENDS "${file}" "${CMAKE_CURRENT_FUNCTION_LIST_FILE}")
    target_sources(${target} PRIVATE "${output}")
endfunction()
