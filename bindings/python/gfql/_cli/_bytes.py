"""A file's bytes, unpacked, and its text as UTF-8 in one spelling."""

from __future__ import annotations

import codecs
import importlib
import os
import re
import sys
import unicodedata
import zlib

import pyarrow as pa

from ._console import Failure

_PACKED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)}
_ZSTD = b"\x28\xb5\x2f\xfd"
# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read(path: str) -> bytes:
    """Compression is known by a file's first bytes, whatever its name."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read()
        else:
            with open(path, "rb") as file:
                data = file.read()
    except OSError as error:
        raise Failure(error.strerror or str(error)) from None
    if data.startswith((*_PACKED, _ZSTD)):
        import lzma

        try:
            return _unpacked(data)
        except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
            raise Failure(f"the compressed file is damaged or cut short: {error}") from None
    return data


def _unpacked(data: bytes) -> bytes:
    for start, module in _PACKED.items():
        if data.startswith(start):
            return bytes(importlib.import_module(module).decompress(data))
    return bytes(pa.CompressedInputStream(pa.BufferReader(data), "zstd").read())


def suffix(path: str) -> str:
    """The suffix that says what a file holds: csv for Edges.CSV.gz."""
    return os.path.splitext(re.sub(r"\.(gz|bz2|xz|zst)$", "", path.lower()))[1][1:]


def as_utf8(data: bytes, encoding: str | None) -> bytes:
    """Lines end with LF, and accents are composed, so that text which looks the same is the same."""
    chosen = _marked(data) or encoding or "utf-8"
    if chosen != "utf-8" or not data.isascii():
        try:
            text = data.decode(chosen)
        except UnicodeDecodeError as error:
            raise _undecodable(error, chosen) from None
        data = unicodedata.normalize("NFC", text.replace("\ufeff", "")).encode()
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each delimiter, digit and Latin letter.
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) // 10, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _undecodable(error: UnicodeDecodeError, encoding: str) -> Failure:
    data = error.object
    if encoding.startswith(("utf-16", "utf-32")):
        return Failure(f"it begins as {encoding.upper()} text, but is damaged or cut short at byte {error.start:,}")
    if b"\0" in data[:2000]:
        return Failure("it is neither text, Parquet nor Arrow")
    lines = (data[: error.start] + b".").splitlines()
    word = re.split(rb"[\x00-,;]", lines[-1][:-1])[-1][-20:] + re.split(rb"[\x00-,;]", data[error.start :][:20])[0]
    readings = [
        f"{page} ({reading!r})"
        for page in ("cp1252", "cp1251", "cp1250", "mac-roman", "gbk", "cp932", "cp949")
        if "\ufffd" not in (reading := word.decode(page, "replace"))
    ]
    return Failure(
        f"line {len(lines):,} is not {encoding.upper()} text: it has the byte 0x{data[error.start]:02x}",
        f"Save the file as UTF-8, or name its code page with --encoding {', '.join(readings)}",
    )
