"""A call's settings as a pipeline."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ._errors import InputError


def plain(value: Any) -> Any:
    """The value as dictionaries, lists and scalars, without the keys that are None."""
    if isinstance(value, Mapping):
        return {str(key): plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, (set, frozenset)):
        # A set's order differs from one process to the next, and a seed must give the same result in each.
        return [plain(inner) for inner in sorted(value, key=str)]
    if isinstance(value, Iterable):
        return [plain(inner) for inner in value]
    raise TypeError(f"A setting must be text, a number, a list or a dict, not {type(value).__name__}.")


def merge(first: dict[str, Any], second: dict[str, Any], path: str = "") -> dict[str, Any]:
    """Joins two pipelines. Neither may overrule the other."""
    merged = dict(first)
    for key, value in second.items():
        if key not in merged:
            merged[key] = value
        elif isinstance(value, dict) and isinstance(merged[key], dict):
            merged[key] = merge(merged[key], value, f"{path}{key}.")
        else:
            raise InputError(f"'{path}{key}' is set twice: by an argument of its own, and as a pipeline key.")
    return merged


def mentions(value: Any) -> Iterator[str]:
    """Every scalar of a setting, as text."""
    if isinstance(value, (dict, list)):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from mentions(inner)
    else:
        yield str(value)


def text(pipeline: dict[str, Any]) -> str:
    """JSON is YAML, once the characters that YAML forbids or takes for line ends are escaped."""
    written = json.dumps(pipeline, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]", lambda match: f"\\u{ord(match[0]):04x}", written)
