# shellcheck shell=bash
# What the scripts share. Sourcing it also moves to the top of the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit 1

# Packages whose programs we run privately, but which Debian also starts as system services.
readonly PACKAGES_WITH_SERVICES=(mosquitto prometheus)

say() { printf '== %s\n' "$*"; }

die() {
    printf '%s: %s\n' "$0" "$*" >&2
    exit 1
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# The number of this machine's release, such as 13.
own_release() {
    sed -n 's/^VERSION_ID="\?\([0-9.]*\).*/\1/p' /etc/os-release
}

# packages_of RELEASE GROUP...: the packages of these groups in scripts/packages.txt, one a line.
packages_of() {
    local group
    for group in "${@:2}"; do
        grep -qxF "[$group]" scripts/packages.txt || die "scripts/packages.txt has no group [$group]"
        awk -v wanted="[$group]" -v release="$1" '
            { sub(/#.*/, "") }
            /^\[/ { group = $1; next }
            group == wanted && (NF == 1 || NF == 2 && $2 == release) { print $1 }' scripts/packages.txt
    done
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Nobody who runs a demo or a test has asked for a server that starts at every boot.
switch_off_service() {
    say "Switching off the $1 system service that came with its package"
    as_root update-rc.d "$1" disable
    if [[ -d /run/systemd/system ]]; then
        as_root systemctl disable --now "$1"
    else
        as_root invoke-rc.d --quiet "$1" stop
    fi
}

# install_packages GROUP...: installs what is missing of these groups, and needs root only then.
install_packages() {
    local wanted package missing=() status=0
    wanted=$(packages_of "$(own_release)" "$@") || exit 1
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian: going on as if the packages in scripts/packages.txt were installed"
        return
    fi
    for package in $wanted; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    say "Installing ${missing[*]}"
    ((EUID == 0)) || command -v sudo >/dev/null || die "there is no sudo here; as root, run: apt-get install ${missing[*]}"
    as_root apt-get -qq update
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}" || status=$?
    for package in "${PACKAGES_WITH_SERVICES[@]}"; do
        if [[ " ${missing[*]} " == *" $package "* ]] && is_installed "$package"; then
            switch_off_service "$package"
        fi
    done
    return "$status"
}

# jobs_that_fit MEGABYTES: one job a core, but no more than fit in memory. Edge boxes have more cores than gigabytes.
jobs_that_fit() {
    awk -v cores="$(nproc)" -v each="$1" \
        '/^MemTotal/ { fit = int($2 / 1000 / each); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

build_jobs() { jobs_that_fit 900; }

# configure FOLDER [CMAKE_OPTION...]. A folder that exists keeps its generator.
configure() {
    CMAKE_GENERATOR=Ninja cmake --log-level=WARNING -B "$@"
}

# build FOLDER [TARGET]
build() {
    cmake --build "$1" --parallel "$(build_jobs)" --target "${2:-all}"
}
