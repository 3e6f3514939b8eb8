"""The methods by name. A method's module loads only when it runs."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from hrvkit.errors import InputError

if TYPE_CHECKING:
    from hrvkit.methods.measurement import Measurement
    from hrvkit.settings import Settings
    from hrvkit.video.trace import ColorTrace

DEFAULT_METHOD = "fusion"
METHODS = {"fusion": "hrvkit.methods.fusion:fusion", "pca": "hrvkit.methods.pca:pca"}


def find_method(name: str) -> "Callable[[ColorTrace, Settings], Measurement]":
    """The function behind a name."""
    if name not in METHODS:
        raise InputError(f"method {name!r} is unknown; choose from {', '.join(METHODS)}")
    module, function = METHODS[name].split(":")
    return getattr(import_module(module), function)
