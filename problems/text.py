"""The one place that turns files into text, and text into files."""

import codecs
import os
import re
import shutil
from pathlib import Path

from problems.errors import InputError, located

FALLBACK_ENCODING = "cp1252"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with "\\n" line ends, however it was saved. Errors name the file."""
    with located(path):
        return decode(read_bytes(Path(path)))


def read_bytes(path: Path) -> bytes:
    """A file's contents. Errors leave it to the caller to name the file."""
    if os.path.isdir(path):
        raise InputError("this is a folder, not a file")
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_cause(error)}") from None


def encoding_of(data: bytes) -> str:
    """The encoding that `data` marks or shows, or else the Western Windows code page."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:2000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.partition(b"\0")[0].decode()
    except UnicodeDecodeError:
        return FALLBACK_ENCODING
    return "utf-8"


def decode(data: bytes, encoding: str | None = None, *, padded: bool = False) -> str:
    """`data` as text. If `padded`, the text ends at the first NUL, whatever follows."""
    codec = encoding or encoding_of(data)
    try:
        guessed = codec == FALLBACK_ENCODING and not encoding
        text = _decode_legacy(data) if guessed else data.decode(codec)
    except LookupError:
        raise InputError(f"unknown encoding {codec!r}; try one such as cp1250 or utf-8") from None
    except UnicodeError as error:
        raise InputError(f"is not {codec} text: {error}") from None
    if padded and not text.startswith("\0"):
        text = text.partition("\0")[0].rstrip()
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS ended its files with 1A.
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"is binary, not text: line {line} has the control code {control[0]!r}")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, or UTF-8 into which a few such bytes were pasted."""

    def western(part: bytes) -> str:
        # Other code pages use the five bytes that this one leaves out.
        return part.decode(FALLBACK_ENCODING, "backslashreplace")

    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        return western(data)
    return _STRAY.sub(lambda stray: western(stray[0].encode(errors="surrogateescape")), text)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8, making folders as needed. A failure leaves an earlier file as it was."""
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder, not a file")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe cannot be replaced.
            Path(path).write_bytes(text.encode())
        else:
            _replace(Path(path).resolve(), text.encode())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
