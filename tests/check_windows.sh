#!/usr/bin/env bash
# Build the Windows wheel with MinGW-w64, and try it in a Windows Python under Wine.
#
#   check_windows.sh wheel           builds dist/lexprob-*-win_amd64.whl
#   check_windows.sh test [TESTS]    installs that wheel, and runs the demo and the tests
#
# It needs Debian or Ubuntu on x86-64, and micromamba. WINDOWS_PYTHON picks the version of Python.
set -euo pipefail
cd "$(dirname "$0")/.."
version=${WINDOWS_PYTHON:-3.12}
root=$PWD/build/windows-$version
windows_python=$root/python
# From 3.12 on, one wheel serves all versions.
tag=$([[ $version == 3.11 ]] && echo cp311-cp311 || echo cp312-abi3)-win_amd64

# Installs Debian packages, unless the program that comes first is there.
provide() {
  command -v "$1" >/dev/null && return
  local as_root
  as_root=$([[ $EUID == 0 ]] || echo sudo)
  # An unrelated source that is down must not stop the install.
  $as_root apt-get update -qq || true
  $as_root apt-get install -qq --no-install-recommends "${@:2}" >/dev/null
}

# Makes a folder with Python from conda-forge, for a platform.
provide_python() {
  [[ -e $1/ready ]] && return
  if ! command -v micromamba >/dev/null; then
    echo "micromamba is missing. It fetches the Windows Python: see https://mamba.readthedocs.io" >&2
    exit 1
  fi
  rm -rf "$1"
  micromamba create --quiet --yes --prefix "$1" --platform "$2" --override-channels \
    --channel conda-forge "python=$version" pip
  touch "$1/ready"
}

build_wheel() {
  provide x86_64-w64-mingw32-g++-posix g++-mingw-w64-x86-64-posix
  provide_python "$windows_python" win-64
  # The build's own scripts run on a Linux Python of the same version.
  provide_python "$root/builder" linux-64
  rm -f dist/lexprob-*-"$tag".whl
  local define=--config-settings=cmake.define
  "$root/builder/bin/python" -m pip wheel --quiet --no-deps --wheel-dir dist . \
    --config-settings=build-dir="$root/kernel" \
    --config-settings=wheel.tags="$tag" \
    --config-settings=cmake.python-hints=false \
    $define.CMAKE_SYSTEM_NAME=Windows \
    $define.CMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix \
    $define.SKBUILD_SOABI= \
    $define.SKBUILD_SOSABI= \
    $define.NB_SUFFIX=.pyd \
    $define.Python_EXECUTABLE="$root/builder/bin/python" \
    $define.Python_INCLUDE_DIR="$windows_python/include" \
    $define.Python_LIBRARY="$windows_python/libs/python${version/./}.lib" \
    $define.Python_SABI_LIBRARY="$windows_python/libs/python3.lib"
}

# Wine needs a standard input that is a pipe or a terminal, and none of its own chatter.
in_wine() {
  : | wine "$@" 2>&1 | cat
}

start_wine() {
  provide wine wine wine64
  provide_python "$windows_python" win-64
  export WINEPREFIX=$root/wine WINEDEBUG=-all LC_ALL=C.UTF-8
  if [[ ! -e $WINEPREFIX/ready ]]; then
    WINEDLLOVERRIDES='mscoree,mshtml=' in_wine wineboot --init
    in_wine winecfg -v win10
    touch "$WINEPREFIX/ready"
  fi
  # NumPy needs Microsoft's C library, which came with Python. A crash must not open a debugger.
  export WINEDLLOVERRIDES='ucrtbase,msvcp140,vcruntime140,vcruntime140_1=n,b;winedbg.exe=d'
  export WINEPATH="Z:$windows_python;Z:$windows_python/Library/bin"
  # Asking Wine for the system's version through this module aborts the process.
  rm -f "$windows_python/DLLs/_wmi.pyd"
  provide_random_bytes
}

# Packages written in Rust, such as the reader of workbooks, need a function that Wine 8 lacks.
provide_random_bytes() {
  local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  [[ -e $library ]] && return
  provide x86_64-w64-mingw32-g++-posix g++-mingw-w64-x86-64-posix
  x86_64-w64-mingw32-gcc-posix -shared -x c - -o "$library" -ladvapi32 <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE* data, SIZE_T size) { return RtlGenRandom(data, size); }
END
}

# The Linux side is the build that `make demo` makes.
compare_bits() {
  .venv/bin/python tests/exact_bits.py >"$root/linux-bits"
  in_wine "$1" tests/exact_bits.py >"$root/windows-bits"
  diff --strip-trailing-cr "$root/linux-bits" "$root/windows-bits"
  echo "$(wc -l <"$root/linux-bits") exact answers have the same bits as on Linux"
}

run_tests() {
  start_wine
  local wheel scripts=$root/venv/Scripts
  wheel=$(echo dist/lexprob-*-"$tag".whl)
  [[ -e $scripts/python.exe ]] || in_wine "$windows_python/python.exe" -m venv "Z:$root/venv"
  # Wine 8 aborts in CopyFile2, and without that function Python copies files by itself.
  echo 'import _winapi; vars(_winapi).pop("CopyFile2", None)' >"$root/venv/Lib/site-packages/wine.pth"
  # The tests need odfpy, which has no wheel, and cannot be built under Wine 8.
  provide_python "$root/builder" linux-64
  "$root/builder/bin/python" -m pip wheel --quiet --no-deps --wheel-dir "$root/wheels" odfpy
  local install=(in_wine "$scripts/python.exe" -m pip install --quiet)
  install+=(--only-binary :all: --find-links "Z:$root/wheels")
  "${install[@]}" "${wheel}[test]"
  "${install[@]}" --force-reinstall --no-deps "$wheel"
  in_wine "$scripts/lexprob.exe" probabilities examples/parity5-g5.csv.gz --minimize --exact --top 10
  compare_bits "$scripts/python.exe"
  in_wine "$scripts/python.exe" -m pytest -p no:cacheprovider --numprocesses auto "$@"
}

case ${1-} in
  wheel) build_wheel ;;
  test) run_tests "${@:2}" ;;
  *) echo "usage: $0 wheel | test [TESTS]" >&2 && exit 2 ;;
esac
