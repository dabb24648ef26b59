"""XML, parsed without entities or outside references."""

import re
from xml.etree.ElementTree import Element, ParseError

from absorb_cli.common.errors import InputError
from absorb_cli.reading.files.decoding import decode

_OPENING = re.compile(
    rb"\s*<(\?xml|!--|!DOCTYPE|COCHRANE_REVIEW|html|office:document)", flags=re.IGNORECASE
)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")


class DamagedXmlError(InputError):
    """The text is not well-formed XML."""


def is_xml(content: bytes) -> bool:
    # Without byte-order marks and zero bytes, the opening reads the same in every encoding.
    return bool(_OPENING.match(content[:400].translate(None, b"\x00\xef\xbb\xbf\xfe\xff")))


def declared_encoding(content: bytes) -> str | None:
    declared = _DECLARED_ENCODING.match(content[:400])
    return declared[1].decode() if declared else None


def parse_xml(content: bytes) -> Element:
    return parse_text(decode(content, declared_encoding(content))[0])


def parse_text(text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(
            "The XML defines entities, which are unsafe to expand. Export the file again."
        ) from None
    except (ParseError, UnicodeError) as error:
        raise DamagedXmlError(
            f"The XML is damaged ({error}). Export or download it again."
        ) from None
    return root
