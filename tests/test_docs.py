"""Run the examples in the README, the manual and the docstrings.

Each page runs in a copy of examples/. Its `python` blocks share a namespace, and are doctests if
they hold prompts. In its `console` blocks, each line shown has to be part of the command's output.
"""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import sysconfig

import cases
import pytest
import systems

import lexprob

PAGES = [
    cases.ROOT / "README.md",
    *sorted(cases.ROOT.glob("docs/*.md")),
    *sorted(cases.ROOT.glob("encodings/*.md")),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search("```(python|console)", page.read_text("utf-8"))]


def name_of(page):
    return str(page.relative_to(cases.ROOT))


def run_python(text, namespace, page):
    if ">>>" not in text:
        exec(compile(text, str(page), "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(text, namespace, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, clear_globs=False).failed
    namespace.update(test.globs)


def as_compared(lines):
    """On Windows, advice comes in double quotes."""
    return {(line.replace('"', "'") if systems.WINDOWS else line).rstrip() for line in lines}


def run_console(text):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for session in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *shown = session.splitlines()
        environment = os.environ | {"PATH": path}
        done = subprocess.run(
            command, shell=True, capture_output=True, encoding="utf-8", env=environment
        )
        assert done.returncode == 0, done.stderr
        printed = (done.stdout + done.stderr).splitlines()
        assert as_compared(shown) - {"", "..."} <= as_compared(printed), command


@pytest.mark.parametrize("page", RUNNABLE, ids=name_of)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(cases.ROOT / "examples", tmp_path / "examples"))
    namespace = {"__name__": "example"}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            run_python(text, namespace, page)
        elif language == "console":
            run_console(text)


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!http)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(lexprob.__path__, "lexprob.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_importing_lexprob_loads_no_heavy_library():
    code = "import lexprob, sys; lexprob.probabilities([[1]]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"ortools", "pysat", "pandas", "matplotlib", "tqdm", "psutil"} & set(loaded)
