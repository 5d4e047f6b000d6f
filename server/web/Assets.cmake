# Compiles the web page into helmert_server, and writes the table that web_asset_at() reads.
find_file(HELMERT_CHART_JS chart.min.js REQUIRED PATHS /usr/share/javascript/chart.js
          DOC "Chart.js 3, as one script")
find_file(HELMERT_YAML_JS js-yaml.js REQUIRED
          PATHS /usr/lib/python3/dist-packages/xstatic/pkg/js_yaml/data
          DOC "js-yaml, as one script")

set(web_type.css "text/css; charset=utf-8")
set(web_type.csv "text/csv; charset=utf-8")
set(web_type.html "text/html; charset=utf-8")
set(web_type.js "text/javascript; charset=utf-8")
set(web_type.json "application/json")
set(web_type.svg "image/svg+xml")

macro(web_serve path file)
    string(MAKE_C_IDENTIFIER "web${path}" symbol)
    get_filename_component(extension "${file}" LAST_EXT)
    if(NOT DEFINED web_type${extension})
        message(FATAL_ERROR "${file} has no media type in ${CMAKE_CURRENT_LIST_FILE}")
    endif()
    helmert_embed(helmert_server ${symbol} "${file}")
    string(APPEND web_symbols "extern const unsigned char ${symbol}[];\n"
                              "extern const size_t ${symbol}_size;\n")
    string(APPEND web_rows "{\"${path}\", web_headers, \"${web_type${extension}}\", "
                           ".data = ${symbol}, .size = &${symbol}_size},\n")
endmacro()

web_serve(/ "${CMAKE_CURRENT_LIST_DIR}/index.html")
web_serve(/reference "${CMAKE_CURRENT_LIST_DIR}/reference.html")
web_serve(/assets/libraries/chart.js "${HELMERT_CHART_JS}")
web_serve(/assets/libraries/js-yaml.js "${HELMERT_YAML_JS}")
web_serve(/assets/examples/istanbul.json "${PROJECT_SOURCE_DIR}/examples/istanbul.json")
web_serve(/assets/examples/site.csv "${PROJECT_SOURCE_DIR}/examples/survey/site.csv")
web_serve(/assets/examples/control.csv "${PROJECT_SOURCE_DIR}/examples/survey/control.csv")
file(GLOB_RECURSE assets CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}"
     "${CMAKE_CURRENT_LIST_DIR}/assets/*.js" "${CMAKE_CURRENT_LIST_DIR}/assets/*.css"
     "${CMAKE_CURRENT_LIST_DIR}/assets/*.svg")
foreach(asset IN LISTS assets)
    web_serve("/${asset}" "${CMAKE_CURRENT_LIST_DIR}/${asset}")
endforeach()

file(CONFIGURE OUTPUT web_assets.c @ONLY CONTENT [[
#include "server/web/assets.h"
@web_symbols@
const resource web_assets[] = {
@web_rows@};
const size_t web_asset_count = sizeof web_assets / sizeof *web_assets;
]])
target_sources(helmert_server PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/web_assets.c")
