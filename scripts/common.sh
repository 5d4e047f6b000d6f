# shellcheck shell=bash
# Shared by ./run and its jobs, which all start in the project's root.

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# install_packages JOB...: installs what scripts/packages/JOB*.txt name and the machine lacks.
install_packages() {
    local job package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian system: install the packages in scripts/packages yourself." >&2
        return
    fi
    for job in "$@"; do
        while read -r package; do
            if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
                missing+=("$package")
            fi
        done < <(grep -hv -e '^#' -e '^$' "scripts/packages/$job"*.txt)
    done
    if [ "${#missing[@]}" -gt 0 ]; then
        echo "Installing ${missing[*]}" >&2
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}

# configure DIRECTORY [cmake flags]
configure() {
    cmake -S . -B "$1" -G Ninja --log-level=WARNING "${@:2}" >/dev/null
}
