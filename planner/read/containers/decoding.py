"""A text file's bytes as UTF-8, whatever it was saved in."""

import codecs
import contextlib
import re

from planner.core.messages import option
from planner.read.findings import Log, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950")
# Python's surrogateescape keeps each byte that is not UTF-8 as one of these code points.
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western text has its accents in ones and twos, and few symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿŠšŽžŒœ\xa0«»“”„‘’´–—…•·€£°ºª§µ²©®™¿¡]|[À-ÿ]{3}|[a-z][À-Þ£]")
_FOREIGN_WORD = re.compile(r"(?<![^\W\d])[À-ÿ]{2}(?![^\W\d])")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")


def as_utf8(data: bytes, encoding: str | None, log: Log) -> bytes:
    """The text with one kind of line end, and without a byte-order mark or padding."""
    if known := _marked_encoding(data) or (None if data.startswith(codecs.BOM_UTF8) else encoding):
        data = _decode(data, known, log).encode()
    if len(_CONTROL.findall(data[:4096])) > 8:
        raise log.error("this is neither text nor a workbook.", "Save the table as CSV or xlsx.")
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            data = _as_western(data, log).encode()
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b"").removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(data: bytes, encoding: str, log: Log) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise log.error(
            f"{option('encoding', encoding)} is not known.", "Write it like utf-8 or cp1251."
        ) from None
    except UnicodeError:
        raise log.error(
            f"the text is not valid {encoding}.",
            f"Save it as CSV UTF-8, or give its true {option('encoding')}.",
        ) from None


def _as_western(data: bytes, log: Log) -> str:
    """Bytes that are not UTF-8 as Windows-1252, provided that they then look like Western words."""
    text = data.decode(errors="surrogateescape")
    cells = [cell for cell in dict.fromkeys(re.split(r'[,;\t\r\n"]', text)) if _STRAY.search(cell)]
    for cell in cells:
        western = cell.translate(_STRAY_AS_WESTERN)
        if _NOT_WESTERN.search(western) or _FOREIGN_WORD.search(western):
            line = text.count("\n", 0, text.index(cell)) + 1
            raise log.error(
                f"row {line} is not UTF-8, and a file does not say which code page it is in.",
                f"Save it as CSV UTF-8, or give the one that reads rightly: {_readings(cell)}.",
            )
    example = quote(cells[0].translate(_STRAY_AS_WESTERN))
    log.note(
        f"The text is not UTF-8, so it was read as cp1252, as in {example}.",
        f"{option('encoding')} names another.",
    )
    return text.translate(_STRAY_AS_WESTERN)


def _readings(cell: str) -> str:
    readings = []
    for page in ("cp1252", *_OTHER_CODE_PAGES):
        with contextlib.suppress(UnicodeDecodeError):
            shown = quote(cell.encode(errors="surrogateescape").decode(page)[:16])
            readings.append(f"{option('encoding', page)} {shown}")
    return ", ".join(readings)
