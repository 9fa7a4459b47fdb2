"""From a path to text, and from a fault in that text to a message that says where it is."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jss_deap.errors import InputError, printable

MAX_BYTES = 512 * 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class LineError(InputError):
    """A fault on a known line of a file whose name `reading` will add."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(line, message)
        self.line, self.message = line, message

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Put the file's name before any input error raised inside."""
    try:
        yield
    except InputError as error:
        separator = ", " if isinstance(error, LineError) else ": "
        raise InputError(f"{printable(str(path))}{separator}{error}") from None


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unless it is over the size limit."""
    content = bytearray()
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            while not too_large and (chunk := file.read(2**20)):  # a pipe states no size
                content += chunk
                too_large = len(content) > MAX_BYTES
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({cause}). Check the path.") from None
    if too_large:
        raise InputError(f"the file is above the limit of {MAX_BYTES >> 20} MB. Split the shop.")
    return bytes(content)


def decode(content: bytes) -> tuple[str, bool]:
    """Return the text, and whether its encoding is certain rather than assumed."""
    if content.startswith(_WORKBOOKS):
        raise InputError("this is a workbook or an archive, which cannot be read. Save it as text.")
    try:
        text, certain = content.decode(_unicode_encoding(content)), True
    except UnicodeDecodeError:
        text, certain = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), False
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # 1A ends a DOS file
    if not text.strip():
        raise LineError(1, "the file is empty. Check that it was saved in full.")
    return text, certain


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of its first character, which is ASCII in our formats.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8")
