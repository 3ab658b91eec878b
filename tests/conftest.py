import signal

import pytest
import systems

from lexprob import _kernel, _system


def pytest_sessionstart():
    """Let Ctrl-C be tested even as a background job, which starts with the signal ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    """Skip a test whose parameter `solver` names one that cannot run here."""
    solver = item.callspec.params.get("solver") if hasattr(item, "callspec") else None
    if isinstance(solver, str) and solver in systems.LACKING_SOLVERS:
        pytest.skip(f"the solver {solver} is not available here")


@pytest.fixture(autouse=True)
def unix_quotes(monkeypatch):
    """Have advice quoted the same way on every system, since many tests spell it out."""
    monkeypatch.setattr(_system, "_HAS_UNIX_SHELL", True)


@pytest.fixture(params=["vector", "portable"])
def either_path(request):
    """Run a test on the vector instructions of this processor, and without them."""
    if _kernel.use_avx2(request.param == "vector") != (request.param == "vector"):
        pytest.skip("this processor has no AVX2")
    yield
    _kernel.use_avx2(True)
