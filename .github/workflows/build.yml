name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.targets }} on ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11", targets: test lint demo }
          - { os: ubuntu-latest, python: "3.15", targets: test demo }
          - { os: ubuntu-latest, python: "3.14t", targets: engines }
          - { os: macos-latest, python: "3.13", targets: test demo }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make ${{ matrix.targets }} PYTHON=python

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: pipx run build --sdist
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist/*.tar.gz

  # pyproject.toml says which wheels these are, and how each is tested.
  wheels:
    name: wheels on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: pypa/cibuildwheel@v4.2.0
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl

  # The kernel needs GCC or clang, so these are cross-compiled, as `make windows` does it.
  windows-wheels:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
      - run: WINDOWS_PYTHON=3.11 tests/check_windows.sh wheel
      - run: WINDOWS_PYTHON=3.12 tests/check_windows.sh wheel
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-windows
          path: dist/*.whl

  windows-test:
    name: test on Windows, Python ${{ matrix.python }}
    needs: windows-wheels
    runs-on: windows-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", wheel: cp311-cp311 }
          - { python: "3.13", wheel: cp312-abi3 }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v4
        with:
          name: wheels-windows
          path: dist
      - run: python -m pip install "$(ls dist/*-${{ matrix.wheel }}-*.whl)[test]"
      - run: lexprob probabilities examples/parity5-g5.csv.gz --minimize --exact --top 10
      # These are the tests of `make windows`.
      - run: python -m pytest --numprocesses auto tests/{kernel,solvers,proofs,files,batch,cli}
