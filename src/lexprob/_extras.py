"""Import an optional dependency, or say how to install it."""

import importlib
from types import ModuleType

# These come only as wheels, and not for every Python.
_WHEELS = {"pyganak": "Linux and Apple silicon, up to Python 3.13"}


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, which the extra named `extra` installs and `purpose` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        if not isinstance(error, ModuleNotFoundError):
            raise ImportError(f"{purpose} needs {package}, which fails to load: {error}") from error
        where = f"It is made only for {_WHEELS[package]}. " if package in _WHEELS else ""
        raise ImportError(
            f"{purpose} needs {package}, which is not installed. {where}"
            f'In a checkout of lexprob, run: pip install ".[{extra}]" '
            f'(this is the extra "lexprob[{extra}]")'
        ) from error
