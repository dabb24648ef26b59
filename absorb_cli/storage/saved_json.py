"""Rebuild dataclasses from JSON, checking each value against its annotation."""

import copy
import json
import math
import re
from pathlib import Path
from typing import Any

from absorb_cli.common.errors import InputError


class MalformedError(ValueError):
    """A saved value is absent or of the wrong kind; the message is its path."""


def read_saved(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def read_json(path: Path) -> Any:
    return parse_json(read_saved(path), str(path))


def parse_json(content: bytes, name: str) -> Any:
    try:
        # msgspec's own parser refuses the lone surrogates that stand for a file name's odd bytes.
        return json.loads(content, parse_float=_finite, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}). Write it again.") from None


def decode(kind: Any, value: Any, path: str) -> Any:
    """`value` as an instance of `kind`. Unknown keys are ignored, and defaults fill absent ones."""
    import msgspec

    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        raise MalformedError(path + _place(kind, value, str(error))) from None


def _finite(text: str) -> float | str:
    """What is not finite stays text, which `decode` then refuses by its path."""
    return number if math.isfinite(number := float(text)) else text


def _place(kind: Any, value: Any, complaint: str) -> str:
    """The path in msgspec's complaint, with the keys that it gives only as `[...]`."""
    import msgspec

    node = value = copy.deepcopy(value)
    place = ""
    for name, index in re.findall(r"\.(\w+)|\[(\d+|\.{3})\]", complaint.partition("`$")[2]):
        if index == "...":
            # The culprit is the first entry that draws the same complaint on its own.
            for name, entry in list(node.items()):
                node.clear()
                node[name] = entry
                try:
                    msgspec.convert(value, kind)
                except msgspec.ValidationError as error:
                    if str(error) == complaint:
                        break
        place += f"[{index}]" if index.isdigit() else f".{name}"
        node = node[int(index) if index.isdigit() else name]
    absent = re.search(r"missing required field `(\w+)`", complaint)
    return f"{place}.{absent[1]}" if absent else place
