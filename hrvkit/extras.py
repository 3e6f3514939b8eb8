"""Optional dependencies."""

from importlib import import_module
from types import ModuleType

from hrvkit.errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module.split('.')[0]}; "
            f'in the hrvkit checkout, run: pip install ".[{extra}]"'
        ) from error
