"""From bytes to text."""

import codecs

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import advice, option

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Windows-1252 is Latin-1 but for these.
_WINDOWS_1252 = {
    byte: bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in range(128, 160)
}
IF_NAMES_LOOK_WRONG = advice(
    "If names look wrong, give "
    + option("encoding")
    + ", as in "
    + option("encoding", "cp1250")
    + "."
)


def decode(content: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed. A byte-order mark always wins."""
    known = _marked_encoding(content) or encoding or _unmarked_utf16(content)
    guessed = False
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f'"{known}" is not an encoding. Give '
            + option("encoding")
            + " a name such as cp1250 or shift_jis."
        ) from None
    except ValueError:
        if known not in (None, "utf-8-sig"):
            raise InputError(
                f"The file is not valid {known} text. Save it as CSV UTF-8, "
                "or name its encoding with " + option("encoding") + "."
            ) from None
        text, guessed = _best_guess(content.removeprefix(codecs.BOM_UTF8)), True
    # Old Windows programs end a text file with Ctrl-Z.
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(
            "The file holds NUL characters, so it is damaged or is not a text table. "
            "Save the table as CSV or .xlsx."
        )
    return text, guessed


def _best_guess(content: bytes) -> str:
    """UTF-8 if only a few bytes are not, as after pasting from an old file; else Western."""
    mixed = content.decode(errors="surrogateescape")
    stray = len(mixed) - len(mixed.encode(errors="ignore").decode())
    accented = len(mixed) - len(mixed.encode("ascii", errors="ignore")) - stray
    if accented > stray:
        return mixed.translate({0xDC00 + b: _WINDOWS_1252.get(b, chr(b)) for b in range(128, 256)})
    return content.decode("latin-1").translate(_WINDOWS_1252)


def _marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
