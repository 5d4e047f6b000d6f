#!/usr/bin/env bash
# test-image.sh [docker|buildah]: builds the image, runs it with a read-only root, and posts the
# example. By default it uses Docker if an engine answers. Buildah needs root but no engine and no
# registry: its base image is made from this machine's apt sources.
set -euo pipefail
# shellcheck source=scripts/common.sh
source scripts/common.sh

image=helmert-test
work=$(mktemp -d)
container="" daemon="" url="" port=""

fail() {
    echo "test-image: $1" >&2
    exit 1
}

# post ROUTE [curl flags]
post() {
    curl -fsS --noproxy '*' "${@:2}" "$url/v1/$1"
}

eventually() {
    for _ in $(seq 100); do
        if "$@" 2>/dev/null; then return; fi
        sleep 0.1
    done
    "$@"
}

# Each engine can build, start (which sets $url), run a command inside, stop, and clean up.

docker_build() {
    docker build --tag "$image" .
}

docker_start() {
    container=$(docker run --detach --read-only --cap-drop ALL --publish 127.0.0.1::8080 "$image")
    url=http://$(docker port "$container" 8080)
}

docker_inside() {
    docker exec "$container" "$@"
}

docker_stop() {
    docker stop "$container" >/dev/null
    [ "$(docker wait "$container")" = 0 ]
}

docker_clean() {
    [ -z "$container" ] || docker rm --force "$container" >/dev/null
}

builder() {
    BUILDAH_ISOLATION=chroot buildah --storage-driver vfs --root "$work/storage" \
        --runroot "$work/run" "$@"
}

configured() {
    builder inspect --type image --format "$1" "$image"
}

buildah_build() {
    [ "$(id -u)" -eq 0 ] || fail "with no Docker engine, run this as root"
    install_packages image
    local base sources=/etc/apt/sources.list.d/debian.sources
    [ -f "$sources" ] || sources=/etc/apt/sources.list
    mmdebstrap --quiet --variant=apt bookworm "$work/base.tar" "$sources"
    base=$(builder from scratch)
    builder add --quiet "$base" "$work/base.tar" /
    builder commit --quiet --rm "$base" base
    builder build --format docker --pull-never --build-arg BASE=localhost/base --tag "$image" .
}

# Buildah cannot run with a read-only root, so this does what an engine would, from the image's own
# configuration. The network is this machine's, so the daemon is kept to loopback.
buildah_start() {
    local root command
    container=$(builder from --pull-never "$image")
    root=$(builder mount "$container")
    command="$(configured '{{range .Docker.Config.Env}}{{.}} {{end}}')"
    command+=" HELMERT_HOST=127.0.0.1 HELMERT_PORT=0"
    command+=$(configured '{{range .Docker.Config.Entrypoint}} {{.}}{{end}}')
    command+=$(configured '{{range .Docker.Config.Cmd}} {{.}}{{end}}')
    # shellcheck disable=SC2016 # the inner shell expands these
    unshare --mount sh -ec 'mount --bind -o ro "$0" "$0"; mount -t proc -o ro proc "$0/proc"
                            exec chroot --userspec="$1" "$0" env -i $2' \
        "$root" "$(configured '{{.Docker.Config.User}}')" "$command" >"$work/output" &
    daemon=$!
    eventually grep -q listening "$work/output"
    url=$(sed -n 's/.* listening on //p' "$work/output")
    port=${url##*:}
}

buildah_inside() {
    builder run --env HELMERT_PORT="$port" "$container" -- "$@"
}

buildah_stop() {
    local id=$daemon
    daemon=""
    kill "$id"
    wait "$id"
}

buildah_clean() {
    [ -z "$daemon" ] || kill "$daemon"
}

engine=${1:-$(if docker info &>/dev/null; then echo docker; else echo buildah; fi)}
[[ $engine =~ ^(docker|buildah)$ ]] || fail "the engine is docker or buildah, not '$engine'"
trap '"${engine}_clean"; rm -rf --one-file-system "$work"' EXIT

"${engine}_build"
"${engine}_start"
eventually "${engine}_inside" helmert health || fail "the health check fails"
[ "$("${engine}_inside" id -u)" != 0 ] || fail "the image runs as root"
"${engine}_inside" sh -c '! command -v cc && ! command -v curl' || fail "the image holds tools"
reply=$(post estimate --data-binary @examples/istanbul.json)
grep -Eq '"cost": ?640\.922' <<<"$reply" || fail "the example's cost is wrong: $reply"
reply=$(post 'series?format=csv' -F series=@examples/series/DAM2.tenv3.gz)
grep -q '^DAM2,alarm,' <<<"$reply" || fail "the series has no alarm: $reply"
# On the equator at 3 degrees east, x is 6378137 m times cos 3.
reply=$(post apply -d '{"transform": {}, "points": [[500000, 0, 0]], "points_crs": "EPSG:32631"}')
grep -q '6369395\.98' <<<"$reply" || fail "the EPSG code is not converted: $reply"
"${engine}_stop" || fail "SIGTERM did not end the daemon cleanly"
echo "The image built with $engine answers three requests, as a plain user on a read-only root."
