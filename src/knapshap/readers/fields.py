"""Checks the objects of a game file."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs.numbers import as_list, shown


def check_names(names: Any) -> None:
    for name in names:
        if not isinstance(name, str | int | np.integer) or isinstance(name, bool):
            raise InputError(f"names in a game file are text or integers, unlike {shown(name)}")


def checked_fields(data: Any, what: str, required: list[str], optional: list[str]) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"{what} must be a JSON object, not {shown(data)}")
    if unknown := [key for key in data if key not in required + optional]:
        raise InputError(f"{what} has no field {shown(unknown[0])}; its fields are {', '.join(required + optional)}")
    if missing := [key for key in required if key not in data]:
        raise InputError(f"{what} needs the field {missing[0]!r}")
    if "agents" in data:
        check_names(as_list(data["agents"], "the agents"))
    return dict(data)
