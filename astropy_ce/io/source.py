"""A file's bytes, and their decoding to text.

A path comes in. Its contents go out unpacked, checked against the size limit and, for text, with
one kind of line end and without the marks that editors and terminals leave. The errors for a
damaged file are also worded here, so that every format reports them alike.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

# A TESS sector at 20 s cadence is 12 MB and a million AAVSO rows are about 100 MB.
MAX_BYTES = 200_000_000
_SAMPLE = 65_536  # characters that decide whether a file is text
_MAX_CONTROL_SHARE = 0.02  # random bytes are 10% control characters, text next to none

_BYTE_ORDER_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = ((rb"\x1f\x8b", gzip.open), (rb"BZh\d1AY", bz2.open), (rb"\xfd7zXZ", lzma.open))
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f\x7f]")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # from a copy of a terminal's output
# Characters to replace by plain ones.
_PLAIN = {
    # Bytes that are not UTF-8 are taken as Windows' Latin-1. Digits and separators
    # are the same in every code page, so a wrong guess can only misspell a label.
    **{0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)},
    **{0xFEE0 + code: chr(code) for code in range(0x21, 0x7F)},  # full-width forms
    0x2212: "-",  # the typeset minus sign
    0xFEFF: "",  # a byte-order mark, also where files have been joined
}


def read_bytes(path: Path) -> bytes:
    """The contents of a file, unpacked if it is gzip, bzip2, xz or a zip of one file."""
    if path.is_dir():
        raise ValueError("this is a folder; name one file, or search them all with batch")
    check_size(path.stat().st_size)
    with path.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    try:
        if (packed := _open_packed(data)) is not None:
            with packed:
                data = packed.read(MAX_BYTES + 1)
    except (EOFError, OSError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as e:
        raise damaged("compressed", e) from e
    check_size(len(data))
    if not data:
        raise ValueError("the file is empty")
    return data


def check_size(size: int) -> None:
    """Refuse more than ``MAX_BYTES``."""
    if size > MAX_BYTES:
        raise ValueError(
            f"the contents are larger than the limit of {MAX_BYTES // 10**6} MB for one light "
            "curve; for a table of many stars use batch with --id-column"
        )


def damaged(kind: str, cause: object) -> ValueError:
    """The error for a file whose format is known but which cannot be read to its end."""
    detail = " ".join(str(cause).split())[:160]
    return ValueError(f"the {kind} file is truncated or damaged ({detail}); download it again")


@contextmanager
def parsing(kind: str, passing: type[Exception] = MemoryError) -> Iterator[None]:
    """Turn any failure of a parser into a `ValueError`, except those of the class ``passing``."""
    try:
        yield
    except passing:
        raise
    except Exception as error:
        raise damaged(kind, error) from error


def decode(data: bytes) -> str:
    """Text with ``\\n`` line ends, from UTF-8, UTF-16, UTF-32 or a one-byte code page."""
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise damaged(encoding.upper(), error.reason) from error
    else:
        text = data.decode(errors="surrogateescape")
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > _MAX_CONTROL_SHARE * len(sample):
        raise ValueError("this is a binary file, and neither FITS nor Parquet")
    if "\0" * 16 in text:
        raise damaged("text", "it holds a run of zero bytes")
    if not text.isascii():
        text = text.translate(_PLAIN)
    text = _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if not text.strip():
        raise ValueError("the file is empty")
    return text


def is_code_page(data: bytes) -> bool:
    """Whether the bytes are not Unicode, so that `decode` has to guess their encoding."""
    try:
        data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        return True
    return False


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"(?:[\t-~]\0){8}", data):
        return "utf-16-le"
    if re.match(rb"(?:\0[\t-~]){8}", data):
        return "utf-16-be"
    return None


def opener_of(start: bytes) -> Callable[..., Any] | None:
    """The function that opens a gzip, bzip2 or xz file, known by its first bytes."""
    return next((opener for magic, opener in _PACKED if re.match(magic, start)), None)


def _open_packed(data: bytes) -> IO[bytes] | None:
    stream = io.BytesIO(data)
    if opener := opener_of(data):
        return opener(stream, "rb")
    if not data.startswith(b"PK\x03\x04"):
        return None
    archive = zipfile.ZipFile(stream)
    names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
    if "[Content_Types].xml" in names or "mimetype" in names:
        return None  # an office document
    if len(names) != 1:
        raise ValueError(f"this zip archive holds {len(names)} files; unpack it and name one")
    return archive.open(names[0])
