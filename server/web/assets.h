/* The files of the web page, which the build compiles into the program. */
#ifndef SERVER_WEB_ASSETS_H
#define SERVER_WEB_ASSETS_H

#include "server/http/resources.h"

/* NULL past the end. */
const resource *web_asset_at(size_t index);

/* The table is written by Assets.cmake, and each of its rows has these headers. */
extern const resource web_assets[];
extern const size_t web_asset_count;
extern const header web_headers[];

#endif
