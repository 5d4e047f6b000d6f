# shellcheck shell=bash
# Shared by ./run and its jobs, which all start in the project's root.

# Where the tests find the servers that are unpacked and not installed.
servers=build/servers

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

pkg_config_modules() {
    sed -n 's/>=[0-9.]*//g; s/^pkg_check_modules(.* GLOBAL \(.*\))$/\1/p' \
        {solver,records,api,server}/CMakeLists.txt
}

# On a system without apt, says what the build lacks.
name_missing_libraries() {
    local name missing=()
    for name in cc c++ cmake ninja pkg-config; do
        command -v "$name" >/dev/null || missing+=("$name")
    done
    for name in zlib $(pkg_config_modules); do
        pkg-config --exists "$name" 2>/dev/null || missing+=("$name")
    done
    for name in fast_float dragonbox; do
        compgen -G "/usr/include/$name*" >/dev/null || compgen -G "/usr/local/include/$name*" \
            >/dev/null || missing+=("$name")
    done
    echo "This is not a Debian system, so nothing is installed. scripts/packages has Debian's" \
        "names for all that each job needs." >&2
    if [ "${#missing[@]}" -gt 0 ]; then
        echo "Not found, or without development files: ${missing[*]}" >&2
    fi
}

# libraries_of PACKAGE...: the shared libraries that those depend on.
libraries_of() {
    apt-cache depends --important "$@" | sed -n '/: libjs-/d; s/^ *Depends: \(lib.*\)/\1/p'
}

# unpack_servers PACKAGE...: installing a server would start it as a service, and enable it.
unpack_servers() (
    mkdir -p "$servers"
    cd "$servers" || exit
    # Debian 13 has Prometheus's tool in a package of its own.
    mapfile -t tools < <(apt-cache depends "$@" | sed -n 's/^ *[A-Za-z]*: \(promtool\)$/\1/p')
    apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$@" "${tools[@]}"
    for archive in ./*.deb; do
        dpkg-deb --extract "$archive" .
        rm "$archive"
    done
)

# install_packages JOB...: installs what scripts/packages/JOB*.txt name and the machine lacks. A
# package that is marked `server` is only unpacked, and one that the machine has is left alone.
install_packages() {
    local job package kind missing=() unpacked=()
    if ! command -v dpkg-query >/dev/null; then
        name_missing_libraries
        return
    fi
    for job in "$@"; do
        while read -r package kind; do
            if is_installed "$package"; then
                continue
            elif [ "$kind" != server ]; then
                missing+=("$package")
            elif [ ! -d "$servers/usr/share/doc/$package" ]; then
                unpacked+=("$package")
            fi
        done < <(grep -hv -e '^#' -e '^$' "scripts/packages/$job"*.txt)
    done
    if [ "${#missing[@]}" -gt 0 ]; then
        echo "Installing with apt-get, as root: ${missing[*]}" >&2
    fi
    if [ "${#unpacked[@]}" -gt 0 ]; then
        echo "Unpacking into $servers, and installing only their libraries: ${unpacked[*]}" >&2
    elif [ "${#missing[@]}" -eq 0 ]; then
        return
    fi
    as_root apt-get update -qq
    for package in $([ "${#unpacked[@]}" -eq 0 ] || libraries_of "${unpacked[@]}"); do
        is_installed "$package" || missing+=("$package")
    done
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    [ "${#unpacked[@]}" -eq 0 ] || unpack_servers "${unpacked[@]}"
}

# configure DIRECTORY [cmake flags]
configure() {
    cmake -S . -B "$1" -G Ninja --log-level=WARNING "${@:2}" >/dev/null
}
