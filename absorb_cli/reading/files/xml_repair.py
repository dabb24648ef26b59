"""XML that was edited by hand or by a careless program, mended where its meaning is plain."""

import re
from html.entities import html5
from xml.etree.ElementTree import Element

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice
from absorb_cli.common.prose import listed
from absorb_cli.reading.files.decoding import IF_NAMES_LOOK_WRONG, decode
from absorb_cli.reading.files.markup import DamagedXmlError, declared_encoding, parse_text

_NAME = r"[A-Za-z_][\w:.-]*+"
_END_TAG = re.compile(rf"</({_NAME})\s*+>")
# No branch reads past the next "<" or "&" and then fails, so the time is linear.
_PIECE = re.compile(
    rf"""(?P<sound>
        <!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:\]\]>|\Z) | <![A-Z] | <\?[A-Za-z]
        | </{_NAME}\s*+> | <{_NAME}(?:\s*+/>|\s++{_NAME}\s*+=\s*+["'])
        | &(?:amp|lt|gt|quot|apos|\#[0-9]++|\#x[0-9a-fA-F]++);
    )
    | <(?P<tag>{_NAME})\s*+> | &(?P<entity>\w++;) | [<&\x01-\x08\x0b\x0c\x0e-\x1f]""",
    re.VERBOSE | re.DOTALL,
)
_CONTROL_CODES = re.compile("[\x80-\x9f]")


def parse_mended_xml(content: bytes, encoding: str | None) -> tuple[Element, list[Notice]]:
    """The document, and a warning of each kind of repair. Entities that it defines are refused."""
    text, notices = (decode(content, encoding)[0], []) if encoding else _decoded(content)
    try:
        return parse_text(text), notices
    except DamagedXmlError:
        mended, faults = _escaped(text)
        if not faults:
            raise
    message = (
        f"The file is not valid XML: it has {listed(faults)}. That was read as plain text. "
        + advice("Check the names of the studies and outcomes.")
    )
    return parse_text(mended), [*notices, Notice("xml_repaired", message)]


def _decoded(content: bytes) -> tuple[str, list[Notice]]:
    """The text in its declared encoding, unless its bytes belie that."""
    likeliest, guessed = decode(content)
    declared = declared_encoding(content)
    if declared is None and not guessed:
        return likeliest, []
    try:
        text = content.decode(declared or "utf-8")
    except (LookupError, ValueError):
        text = ""
    # Accents in another encoding are next to never valid UTF-8 by chance.
    is_utf8 = not guessed and not content.isascii()
    is_sound = text.lstrip().startswith("<") and not is_utf8 and not _CONTROL_CODES.search(text)
    if is_sound or text == likeliest:
        return text, []
    taken = "Western European (Windows-1252)" if guessed else "UTF-8"
    message = (
        f"The file declares the encoding {declared or 'UTF-8'} but is not in it, so it was read "
        f"as {taken}. " + IF_NAMES_LOOK_WRONG
    )
    return likeliest, [Notice("encoding_guessed", message)]


def _escaped(text: str) -> tuple[str, list[str]]:
    """The text with whatever cannot be markup escaped, and what that was."""
    closed = set(_END_TAG.findall(text))
    faults: dict[str, None] = {}

    def mend(piece: re.Match[str]) -> str:
        if piece["sound"] or piece["tag"] in closed:
            return piece[0]
        if characters := html5.get(piece["entity"] or ""):
            faults[f'the HTML entity "{piece[0]}"'] = None
            return "".join(f"&#{ord(character)};" for character in characters)
        first, rest = piece[0][0], piece[0][1:]
        if first not in "<&":
            faults["a control character"] = None
            return " "
        faults[f'a bare "{first}"'] = None
        return f"&#{ord(first)};{rest}"

    return _PIECE.sub(mend, text), list(faults)
