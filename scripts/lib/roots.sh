# shellcheck shell=bash
# Fresh Debian 12 roots, for the slow checks. Source it after common.sh.
# DEBIAN_MIRROR names where their packages come from, and CHECK_FOLDER where they are made.

readonly CHECK_FOLDER=${CHECK_FOLDER:-$PWD/build-checks}

((EUID == 0)) || die "this makes and enters a Debian root; run it with sudo"

mirror() {
    local found
    # shellcheck disable=SC2016  # apt fills these in
    found=${DEBIAN_MIRROR:-$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk '$1 == "bookworm" && !seen++ { print $2 }')}
    [[ -n $found ]] || die "this machine's apt sources have no bookworm; set DEBIAN_MIRROR"
    echo "$found"
}

# Sets `work` to a new folder, which is removed at exit.
make_work_folder() {
    mkdir -p "$CHECK_FOLDER"
    work=$(mktemp -d "$CHECK_FOLDER/work.XXXX")
    trap 'rm -rf --one-file-system "$work"' EXIT
}

# make_root FOLDER|FILE.tar [MMDEBSTRAP_OPTION...]: nothing but the essential packages and apt, unless told.
make_root() {
    local source
    source=$(mirror) || exit 1
    say "Making a fresh Debian 12 root"
    unshare --mount mmdebstrap --quiet --variant=apt "${@:2}" bookworm "$1" "$source"
}

# in_root FOLDER COMMAND...: the checkout is at /src, read-only. No mount and no process outlives the command.
in_root() {
    # shellcheck disable=SC2016  # for the inner shell
    unshare --mount --pid --kill-child bash -ec '
        mkdir -p "$0/src"
        mount --bind -o ro . "$0/src"
        mount --rbind /dev "$0/dev"
        mount -t proc proc "$0/proc"
        exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin HOME=/root DEBIAN_FRONTEND=noninteractive "$@"' "$@"
}

# without_network COMMAND...: with a loopback of its own, so that the usual ports are free and nothing else is reached.
without_network() {
    unshare --net --pid --kill-child --mount-proc bash -ec 'ip link set lo up; "$@"' bash "$@"
}
export -f in_root

# Sets `deb` to the package that the script was given, or else builds one.
choose_package() {
    if [[ -n ${1:-} ]]; then
        deb=$(cd "$OLDPWD" && realpath -e "$1")
    else
        scripts/package
        deb=$(realpath build-package/*.deb)
    fi
    say "Checking $deb"
}
