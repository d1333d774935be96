"""Libraries that only some features need."""

from importlib import import_module
from typing import Any

from ..errors import MissingExtraError


def optional(module: str, package: str) -> Any:
    """The module, or an error that says which package brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {package}, which is not installed ({error}); run: pip install {package}"
        ) from None
