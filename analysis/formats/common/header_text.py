"""Names and units in binary headers, which should be ASCII and come in whatever the writer's computer used."""

import re

# µ as DOS, Shift JIS, GBK, Korean, Big5 and doubly encoded UTF-8 have it, and the mark of a character that was lost.
_MICRO = re.compile(
    rb"(?<![A-Za-z\x80-\xff])(?:\xe6|\x83\xca|\xa6\xcc|\xa5\xec|\xa3\x67|\xc3\x82\xc2\xb5|\xef\xbf\xbd)(?=V(?:olts?)?\b)"
)


def header_text(raw: bytes) -> str:
    """UTF-8 if it is that, and else Windows' Western code page; without its padding."""
    pieces = _MICRO.split(raw.strip(b"\0 ").split(b"\0")[0])
    try:
        return "µ".join(piece.decode() for piece in pieces).strip()
    except UnicodeDecodeError:
        return "µ".join(piece.decode("cp1252", "replace") for piece in pieces).strip()
