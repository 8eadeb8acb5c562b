#!/usr/bin/env bash
# Run the whole pipeline on an emulated 64-bit ARM processor, and compare it with the reference.
# It uses Debian's arm64 Python under qemu-user-static, and the aarch64 wheels of the lock.
# For a Debian machine with that package. It changes nothing outside its folder, and CI skips it.
#
#   workflow/scripts/check_arm64.sh [FOLDER]    # a folder that you name is kept, and used again
set -euo pipefail
cd "$(dirname "$0")/../.."

command -v qemu-aarch64-static >/dev/null || { echo "error: install qemu-user-static" >&2; exit 1; }
make .venv/installed
work=$(realpath "${1:-$(mktemp -d)}")
[ $# -gt 0 ] || trap 'rm -rf "$work"' EXIT
root=$work/root

if [ ! -e "$work/ready" ]; then
    mkdir -p "$work"/{apt/lists/partial,apt/archives/partial,venv/bin} "$root"
    touch "$work/apt/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o Debug::NoLocking=1
        -o "Dir::State=$work/apt" -o "Dir::State::status=$work/apt/status" -o "Dir::Cache=$work/apt")
    "${apt[@]}" update
    "${apt[@]}" install -y --download-only --no-install-recommends python3 libstdc++6 libgomp1
    for package in "$work"/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
    [ -e "$root/lib" ] || ln -s usr/lib "$root/lib"

    python=$(realpath "$root/usr/bin/python3")
    minor=${python##*python}
    # Python takes this script for itself, so every job and kernel that it starts is emulated too.
    printf '#!/bin/sh\nexec qemu-aarch64-static -cpu neoverse-n1 -L %q -0 "$0" %q "$@"\n' \
        "$root" "$python" >"$work/venv/bin/python"
    chmod +x "$work/venv/bin/python"
    echo "home = $root/usr/bin" >"$work/venv/pyvenv.cfg"

    # One package comes only as source, so its wheel is built first.
    grep -E '^\w' workflow/requirements.lock | sed 's/ \\$//' >"$work/pins.txt"
    .venv/bin/python -m pip wheel --quiet --no-deps -w "$work/wheels" "$(grep connection-pool "$work/pins.txt")"
    platforms=(--platform manylinux2014_aarch64)
    for glibc in $(seq 17 34); do platforms+=(--platform "manylinux_2_${glibc}_aarch64"); done
    .venv/bin/python -m pip install --quiet --no-deps --no-compile "${platforms[@]}" \
        --python-version "$minor" --find-links "$work/wheels" --requirement "$work/pins.txt" \
        --target "$work/venv/lib/python$minor/site-packages"
    touch "$work/ready"
fi

mkdir -p "$work/project"
git archive HEAD | tar -x -C "$work/project" --exclude=figures
cd "$work/project"
unset PYTHONDONTWRITEBYTECODE OPENBLAS_CORETYPE NUMBA_CPU_NAME NPY_DISABLE_CPU_FEATURES
export PYTHONPATH=$PWD/src
"$work/venv/bin/python" -m snakemake --cores "${CORES:-2}"
"$work/venv/bin/python" -m horizon_alloc.paper.reference --strict
