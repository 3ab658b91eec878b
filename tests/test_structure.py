"""Imports point one way, one module knows the system, and each `help()` is complete."""

import ast
import graphlib
import inspect
import re

import cases
import pytest

import lexprob
from lexprob._keywords import DEFAULT_RULE

SOURCE = cases.ROOT / "src"
ENGINES = ("_kernel", "_form", "_decide", "_count", "_sample", "_solvers", "_schemes")


def module_name(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


PATHS = {module_name(path): path for path in SOURCE.glob("lexprob/**/*.py")}
MODULES = {*PATHS, "lexprob._kernel"}


def imported_by(path):
    """Yield our modules that a file imports anywhere: in a function, or for type checkers, too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


IMPORTS = {name: set(imported_by(path)) & MODULES for name, path in PATHS.items()}


def within(module, *packages):
    return module.partition(".")[2].partition(".")[0] in packages


def edges(importers, imported):
    return {
        (importer.removeprefix("lexprob."), module.removeprefix("lexprob."))
        for importer, modules in IMPORTS.items()
        for module in modules
        if within(importer, *importers) and within(module, *imported)
    }


def test_there_is_no_import_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) > 100


def test_results_call_no_engine():
    assert edges(["_results"], [*ENGINES, "_problem", "_driver", "_questions"]) == set()


def test_engines_import_no_results():
    # `decide` is a public function, and puts an engine's finding into a result.
    importers = {importer for importer, _ in edges(ENGINES, ["_results", "_driver", "_questions"])}
    assert importers == {"_decide.individual"}


def test_the_command_reaches_engines_only_through_whole_functions():
    modules = {module for _, module in edges(["_cli"], [*ENGINES, "_driver", "_questions"])}
    assert modules == {"_solvers.export", "_solvers.back_ends", "_decide.population"}


def files_with(pattern, paths):
    return {path.name for path in paths if re.search(pattern, path.read_text("utf-8"))}


def test_one_module_of_each_language_knows_the_system():
    in_python = r"sys\.platform|os\.name|import (platform|resource|ctypes)|sched_|pthread_|os\.kill"
    assert files_with(in_python, PATHS.values()) == {"_system.py"}
    in_kernel = r"_WIN32|__linux__|__APPLE__|__GLIBC__|<(sys/\w+|unistd|windows|sched)\.h>"
    assert files_with(in_kernel, SOURCE.glob("kernel/*/*")) == {"system.cpp"}


def test_all_modules_read_the_one_fine_clock():
    assert files_with(r"time\.(monotonic|time)\(", PATHS.values()) == set()


def test_the_citation_names_this_version():
    lines = (cases.ROOT / "CITATION.cff").read_text().splitlines()
    assert f"version: {lexprob.__version__}" in lines


FUNCTIONS = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (lexprob, lexprob.compat, lexprob.deap, lexprob.reductions)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
} | {"lexprob.Selector": lexprob.Selector.__init__}


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_help_describes_every_argument_by_itself(function):
    text, names = (
        inspect.getdoc(function),
        [name for name in inspect.signature(function).parameters if name != "self"],
    )
    if names[-1] == "rule":
        names += [name for name in DEFAULT_RULE if function.__module__ != "lexprob.deap"]
    assert [name for name in names if not re.search(rf"\b{name}: |`{name}`", text)] == []
    assert not re.search(r"\{shared\}|are those of|help\(lexprob\)", text)
