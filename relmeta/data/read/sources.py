"""From a path, an upload or pasted text to bytes, and from bytes to text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any, TypeAlias

from ..._common import require

Source: TypeAlias = str | bytes | memoryview | os.PathLike | IO[Any]

MOST_BYTES = 100_000_000
WIDE = [f"utf_{bits}{order}" for bits in (16, 32) for order in ("", "_le", "_be")]
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(source: Source, limit: int) -> bytes:
    """Read at most `limit` bytes. A string with a line break is text; any other is a path."""
    content: str | bytes
    if isinstance(source, str) and ("\n" in source or "\r" in source or not source.strip()):
        content = source
    elif isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                content = file.read(limit + 1)
        except OSError as error:
            raise ValueError(f"Cannot open {source}: {error.strerror}. Check the path.") from error
    elif isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source[: limit + 1])
    else:
        require(hasattr(source, "read"), "Give a path, pasted text, bytes or an open file.")
        content = source.read(limit + 1)
    require(
        len(content) <= limit,
        f"The file is over the limit of {limit / 1e6:g} MB. Keep only what the analysis needs.",
    )
    # Text is marked as UTF-8, so that it is never decoded a second time as something else.
    return content.lstrip("\ufeff").encode("utf-8-sig") if isinstance(content, str) else content


def rereadable(source: Any) -> Any:
    """Read an open file into bytes, so that other readings of it can be tried."""
    return read_bytes(source, MOST_BYTES) if hasattr(type(source), "read") else source


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, with plain line ends, and the name of its encoding."""
    marked = next((name for mark, name in MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _detect(content)
    try:
        text = content.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"The file is not {encoding} text ({error}). Set encoding=.") from None
    require("\0" not in text, "This is not a text file or a workbook. Save it as CSV or xlsx.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), encoding


def _detect(content: bytes) -> str:
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = content.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    # Mostly valid UTF-8 is UTF-8: decoding will then name the stray byte.
    if broken <= (len(as_utf8) - len(as_utf8.encode("ascii", "ignore"))) / 4:
        return "utf-8"
    # Digits are the same in every legacy code page, so a wrong guess can only garble names.
    # Detection needs more than a few accents to go on; until then Western Europe is likeliest.
    from charset_normalizer import from_bytes

    lines = [line for line in content[:200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    foreign = sum(byte > 127 for byte in sample)
    plenty = foreign > max(8, sum(chr(byte).isalpha() for byte in sample) / 3)
    # Between digits, this byte is the no-break space of every Windows code page.
    pages = [f"cp125{i}" for i in range(9)] if re.search(rb"\d\xa0\d", content) else None
    if plenty and (guess := from_bytes(sample, cp_isolation=pages, cp_exclusion=WIDE).best()):
        return guess.encoding
    return "latin-1" if any(byte in content for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
