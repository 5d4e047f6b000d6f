#!/usr/bin/env bash
# Lints the web page: its JavaScript, the types in its comments, its CSS and its HTML.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh

install_packages lint-page
# Only Debian's own Node.js looks here by itself.
export NODE_PATH=/usr/share/nodejs

/usr/bin/eslint --max-warnings 0 server/web/assets server/web/lint
/usr/bin/tsc --project server/web
node server/web/lint/css.js server/web/assets/styles/*.css
tidy -quiet -errors server/web/*.html
