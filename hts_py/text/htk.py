"""HTK's strings, which may be quoted, and which write bytes outside ASCII as octal escapes."""

import re

_FIELD = re.compile(r"""(["'])((?:\\.|(?!\1)[^\\])+)\1(?=\s|$)|(\S+)""")
_ESCAPE = re.compile(rb"""\\([0-3][0-7]{2}|["'\\])""")


def unescape(name: str) -> str:
    """Any other backslash stays, because X-SAMPA has phones such as r\\."""
    if "\\" not in name:
        return name
    data = name.encode(errors="replace")
    data = _ESCAPE.sub(lambda match: bytes([int(match[1], 8)]) if match[1].isdigit() else match[1], data)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def split_fields(line: str) -> list[str]:
    """A quote that is never closed is part of the name, as SAMPA's stress mark is."""
    if not ('"' in line or "'" in line or "\\" in line):
        return line.split()
    return [unescape(match[2] or match[3]) for match in _FIELD.finditer(line)]
