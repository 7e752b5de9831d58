# shellcheck shell=bash
# What the scripts share. Sourcing this moves to the top of the project.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs=$(nproc)

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# known_name NAME... prints the first that apt has a version of, or else the very first.
known_name() {
    local name
    if (($# > 1)); then
        for name in "$@"; do
            if [[ $(LC_ALL=C apt-cache policy "$name" 2>/dev/null) == *'Candidate: '[0-9]* ]]; then
                echo "$name"
                return
            fi
        done
    fi
    echo "$1"
}

# packages_in GROUP... prints a name for each line of scripts/packages/GROUP.txt. A package that
# releases name differently is written as "NAME | OTHER".
packages_in() {
    local group names
    for group in "$@"; do
        sed -e 's/#.*//' -e '/^[[:space:]]*$/d' "scripts/packages/$group.txt"
    done | while IFS='| ' read -r -a names; do
        known_name "${names[@]}"
    done
}

missing_packages() {
    local package
    for package in $(packages_in "$@"); do
        if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
            echo "$package"
        fi
    done
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo; run this as root first: $*"
    fi
}

# install_packages GROUP... installs what is missing, and needs root only then.
install_packages() {
    local missing
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. The build needs the like of: $(packages_in "$@" | xargs)" >&2
        return
    fi
    if [[ -n $(missing_packages "$@") ]]; then
        # One dead source in the machine's list need not stop the others.
        as_root apt-get update -qq || true
        # Only now is apt sure to know which names this release has.
        mapfile -t missing < <(missing_packages "$@")
        echo "Installing ${missing[*]}" >&2
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
    fi
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1 generator=()
    shift
    # A folder that plain CMake has configured keeps its generator.
    if [[ ! -e $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2
}

# build FOLDER [CMAKE_OPTION...]
build() {
    configure "$@"
    cmake --build "$1" --parallel "$jobs" >&2
}

# run_tests FOLDER [CTEST_OPTION...] runs more tests than there are cores, since many mostly wait.
run_tests() {
    (cd "$1" && ctest --output-on-failure --no-tests=error --parallel $((jobs + 2)) "${@:2}")
}
