"""Text that refers to options, so that each front end can name them in its own way.

    "The prior is too narrow. " + advice("Use " + option("priors", "scaled") + ".")

Build messages with `+`, `Message(...)` or `prose.joined`. An f-string or `str.join` keeps only the
wording for a shell, which is a message's value as a string.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

# Any other option's flag is its keyword, with hyphens.
_FLAGS = {"columns": "--column"}


@dataclass(frozen=True)
class Reference:
    """An option, by its keyword, and perhaps the value to give it.

    A value is True for a switch, a number, a text, a list or a mapping. Text in capitals, such as
    COLUMN, stands for whatever the user chooses.
    """

    option: str
    value: Any = None


@dataclass(frozen=True)
class Part:
    """Some text, or a reference to an option. With `is_citation`, the text cites a work.

    Advice is for whoever runs the analysis, and not for its readers.
    """

    text: str = ""
    reference: Reference | None = None
    is_advice: bool = False
    is_citation: bool = False


Voice = Callable[[Reference], str]


class Message(str):
    """Pieces of text and other messages, end to end."""

    parts: tuple[Part, ...]

    def __new__(cls, *pieces: str | Part) -> Self:
        parts = tuple(part for piece in pieces for part in _parts(piece))
        message = super().__new__(cls, _spoken(parts, as_flag))
        message.parts = parts
        return message

    def __getnewargs__(self) -> tuple[Part, ...]:  # type: ignore[override]
        return self.parts

    def __add__(self, other: str) -> str:
        return Message(self, other)

    def __radd__(self, other: str) -> str:
        return Message(other, self)


def option(keyword: str, value: Any = None) -> Message:
    return Message(Part(reference=Reference(keyword, value)))


def advice(text: str) -> Message:
    """Whole sentences that say what to do, which a manuscript leaves out."""
    return Message(*(replace(part, is_advice=True) for part in _parts(text)))


def without_advice(text: str) -> Message:
    return Message(*(part for part in _parts(text) if not part.is_advice))


def filled(template: str, **values: str) -> Message:
    """The template with each value in place of its {name}. Other braces stay as they are."""
    names = re.compile("|".join(rf"\{{{name}\}}" for name in values))
    return Message(
        *(
            replace(part, text=names.sub(lambda found: values[found[0][1:-1]], part.text))
            for part in _parts(template)
        )
    )


def spoken(text: str, voice: Voice) -> str:
    """Plain text, with each option named by `voice`."""
    return _spoken(tuple(_parts(text)), voice).strip(" ")


def as_flag(reference: Reference) -> str:
    """For a shell: --model significance."""
    name, value = reference.option, reference.value
    flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
    if name == "outcomes" and not isinstance(value, str):
        flag = "--outcome"
    if value is None or value is True:
        return flag
    if isinstance(value, Mapping):
        words = [f"{_word(key)}={_word(entry)}" for key, entry in value.items()]
    else:
        words = [*map(_word, value)] if isinstance(value, list | tuple) else [_word(value)]
    return " ".join(f"{flag} {word}" for word in words)


def as_keyword(reference: Reference) -> str:
    """For Python: model="significance"."""
    if reference.value is None:
        return f"`{reference.option}`"
    return f"{reference.option}={_literal(reference.value)}"


def _parts(piece: str | Part) -> Iterator[Part]:
    if isinstance(piece, Message):
        yield from piece.parts
    elif piece:
        yield piece if isinstance(piece, Part) else Part(piece)


def _spoken(parts: Sequence[Part], voice: Voice) -> str:
    return "".join(voice(part.reference) if part.reference else part.text for part in parts)


def _word(value: Any) -> str:
    text = str(value)
    is_plain = text and all(letter.isalnum() or letter in "._-#," for letter in text)
    return text if is_plain else f'"{text}"'


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)
