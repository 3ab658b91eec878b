# Each target makes the virtual environment that it needs.
PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt \
  $(shell find src -name '*.py' -o -name '*.pyi' -o -name '*.cpp' -o -name '*.hpp')
INSTALL := .venv/bin/pip install --quiet --config-settings=build-dir=build/kernel --editable

.PHONY: demo test quick lint bench engines clang sanitize aarch64 windows install-check clean
# Two installs into one environment must not overlap.
.NOTPARALLEL:

DEMO := lexprob probabilities examples/parity5-g5.csv.gz --minimize --exact --top 10

demo: .venv/built
	.venv/bin/$(DEMO)

test: .venv/tools
	.venv/bin/pytest --numprocesses auto $(TESTS)

# Something of every stage, in under a minute.
QUICK_TESTS := tests/test_structure.py tests/released tests/scores tests/files tests/frameworks \
  tests/form/test_input.py tests/form/test_rule.py tests/*/test_against_enumeration.py \
  tests/sample/test_select.py tests/schemes/test_exact.py tests/proofs/test_soundness.py \
  tests/questions/test_options.py tests/results/test_estimate.py tests/batch/test_summarize.py \
  tests/cli/test_output.py tests/cli/test_records.py

quick: .venv/tools
	.venv/bin/pytest --numprocesses auto --quiet $(QUICK_TESTS)

lint: .venv/tools
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/mypy --platform win32 --cache-dir .mypy_cache/win32

bench: .venv/peers
	.venv/bin/python benchmarks/peers.py

# The install is editable, so only a change to the kernel or the build calls for a new one.
.venv/built: $(filter-out %.py %.pyi,$(SOURCES))
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

# Installing an extra builds the kernel too, so it saves the install above.
.venv/tools: EXTRA := test
.venv/peers: EXTRA := bench
.venv/tools .venv/peers: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) '.[$(EXTRA)]'
	touch .venv/built $@

test quick lint bench: .venv/built

# The checks below each build the kernel another way, in an environment of their own.
KERNEL_TESTS := tests/form tests/count tests/decide tests/sample tests/questions tests/kernel \
  tests/schemes
PYTEST := .venv/bin/python -m pytest -x --capture=sys -p no:cacheprovider

build/%/built: $(SOURCES)
	$(PYTHON) -m venv --clear $(@D)/.venv
	$(COMPILER) $(@D)/.venv/bin/pip install --quiet pandas pytest pytest-xdist scipy . \
	  --config-settings=build-dir=$(@D) --config-settings=install.strip=false \
	  --config-settings=cmake.define.LEXPROB_SANITIZE=$(SANITIZERS)
	touch $@

# Each Python gets its own build, such as build/cpython-314t-x86_64-linux-gnu.
THIS_PYTHON := build/$(shell $(PYTHON) -c 'import sysconfig; print(sysconfig.get_config_var("SOABI"))')
# Loading OR-Tools would turn the GIL of a free-threaded Python on for all later tests.
WITHOUT_GIL := $(if $(findstring t-,$(THIS_PYTHON)),PYTHON_GIL=0)

engines: $(THIS_PYTHON)/built
	$(THIS_PYTHON)/.venv/bin/$(DEMO)
	$(WITHOUT_GIL) $(THIS_PYTHON)/$(PYTEST) --numprocesses auto $(KERNEL_TESTS) tests/solvers

# As on Apple silicon: clang, libc++, and a long double that is no wider than a double.
clang: build/clang/built
	build/clang/$(PYTEST) --numprocesses auto $(KERNEL_TESTS)

NARROW := $(if $(filter x86_64,$(shell uname -m)),-mlong-double-64)
build/clang/built: COMPILER := CXX=clang++ CXXFLAGS='-stdlib=libc++ $(NARROW)'

# Python itself is not built with the sanitizers, so their run-time libraries load before it. This
# needs GCC on Linux. ThreadSanitizer cannot follow a fork, nor some randomised address layouts.
# The others here only repeat the same threaded code, thousands of times or on very large inputs.
NOT_FOR_THREADS := fork or portable or bias or intervals_cover or 6553
runtime = $(shell $(CXX) -print-file-name=lib$(1).so) $(shell $(CXX) -print-file-name=libstdc++.so)

sanitize: build/address/built build/thread/built
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 LD_PRELOAD="$(call runtime,asan)" \
	  build/address/$(PYTEST) $(KERNEL_TESTS)
	TSAN_OPTIONS=halt_on_error=1 OPENBLAS_NUM_THREADS=1 setarch -R \
	  env LD_PRELOAD="$(call runtime,tsan)" \
	  build/thread/$(PYTEST) $(KERNEL_TESTS) -k 'not ($(NOT_FOR_THREADS))'

build/address/built: SANITIZERS := address,undefined
build/thread/built: SANITIZERS := thread

aarch64:
	tests/check_aarch64.sh

windows: TESTS := tests/kernel tests/solvers tests/proofs tests/files tests/batch tests/cli
windows: .venv/built
	tests/check_windows.sh wheel
	tests/check_windows.sh test $(TESTS)

# FROM is wheel, sdist or git.
FROM ?= wheel
install-check: .venv/tools
	.venv/bin/python tests/check_install.py $(FROM)

clean:
	rm -rf .venv build dist
