#!/usr/bin/env bash
# Cross-compile the kernel for 64-bit ARM, and run some of its tests under emulation.
# It needs Debian's packages g++-aarch64-linux-gnu, mmdebstrap and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD/build/aarch64
packages=$root/packages

if [[ ! -d $packages/nanobind ]]; then
  rm -rf "$root"
  mkdir -p build
  # Debian 12 has Python 3.11. Its packages are only unpacked, so nothing in them runs here.
  mmdebstrap --quiet --mode=chrootless --variant=extract --architectures=arm64 \
    --include=python3.11,libpython3.11-dev,libstdc++6 bookworm "$root"
  python3 -m pip install --quiet --target "$packages" --python-version 3.11 --only-binary :all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    nanobind numpy ortools psutil pytest python-sat scipy tqdm
fi

rm -rf "$packages/lexprob" "$root/objects"
cp -r src/lexprob "$packages"
mkdir "$root/objects"
nanobind=$packages/nanobind
flags=(
  -std=c++17 -O3 -DNDEBUG -fPIC -fvisibility=hidden -fno-strict-aliasing -ffp-contract=off
  -I"$PWD/src/kernel" -I"$nanobind/include" -I"$nanobind/ext/robin_map/include"
  -I"$root/usr/include/python3.11" -idirafter "$root/usr/include"
)
printf '%s\0' "$nanobind/src/nb_combined.cpp" "$PWD"/src/kernel/*/*.cpp |
  env -C "$root/objects" xargs -0 -n1 -P"$(nproc)" aarch64-linux-gnu-g++ -c "${flags[@]}"
aarch64-linux-gnu-g++ -shared -pthread "$root"/objects/*.o -o "$packages/lexprob/_kernel.so"

# An emulated program cannot start another, so these are tests that start none.
PYTHONHOME=$root/usr PYTHONPATH=$packages qemu-aarch64 -L "$root" "$root/usr/bin/python3.11" \
  -m pytest -p no:cacheprovider -k 'not vector' tests/form tests/kernel/test_text.py \
  tests/{count,decide}/test_against_enumeration.py tests/sample/test_select.py
