#include "server/web/assets.h"

const header web_headers[] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"Referrer-Policy", "no-referrer"},
    /* After an upgrade, a browser must not mix old modules with new ones. */
    {"Cache-Control", "no-cache"},
    {0},
};

const resource *web_asset_at(size_t index)
{
    return index < web_asset_count ? &web_assets[index] : NULL;
}
