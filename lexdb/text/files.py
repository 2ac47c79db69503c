"""From files to streams of bytes, unpacked."""

import bz2
import gzip
import lzma
import re
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, cast

from lexdb.errors import InputError, LexdbError, bad_file
from lexdb.text import limits
from lexdb.text.disk import STDIN, printable
from lexdb.text.inputs import HIDDEN, Input

_COMPRESSIONS: list[tuple[re.Pattern[bytes], Callable[..., Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
    (re.compile(rb"\xfd7zXZ"), lzma.open),
]
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, NotImplementedError)
_OFFICE_PARTS = {"word/document.xml": "docx", "xl/workbook.xml": "xlsx"}


@dataclass
class Source:
    """One file, or one member of an archive."""

    name: str  # what the corpus calls it
    label: str  # what messages call it
    stream: IO[bytes]  # seekable, and decompressed

    @property
    def suffix(self) -> str:
        return PurePosixPath(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())).suffix

    def head(self, size: int = 512) -> bytes:
        place = self.stream.tell()
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(place)
        return head


@contextmanager
def reading(label: str) -> Iterator[None]:
    """Turn the system's and the decompressors' errors into ones that name the file."""
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
        raise bad_file(label, f"cannot be read: {cause}. Mend it, leave it out, or use --skip-bad.") from None


def office_format(source: Source) -> str | None:
    """`docx` or `xlsx`, which are zip files too."""
    if not source.head().startswith(b"PK\3\4"):
        return None
    with zipfile.ZipFile(source.stream) as archive:
        kind = next((kind for part, kind in _OFFICE_PARTS.items() if part in archive.NameToInfo), None)
        if kind:
            _check_expansion(
                source.label, *map(sum, zip(*((m.file_size, m.compress_size) for m in archive.filelist), strict=True))
            )
        return kind


def _check_expansion(label: str, unpacked: int, packed: int) -> None:
    if unpacked > max(limits.EXPANSION_ALLOWANCE, limits.MAX_EXPANSION * packed):
        problem = (
            f"it unpacks to over {limits.MAX_EXPANSION} times its size, the limit. Unpack it yourself if it is sound."
        )
        raise bad_file(label, problem)


class Unpacker:
    """Opens one input and gives its sources in turn. Unpacked data goes to nameless temporary files alone."""

    def __init__(self, item: Input, on_error: Callable[[LexdbError], None]) -> None:
        self._item, self._on_error = item, on_error
        self._packed, self._unpacked = item.size, 0

    def __iter__(self) -> Iterator[Source]:
        item = self._item
        with self._guarded(item.label), ExitStack() as stack:
            stream = sys.stdin.buffer if item.path == STDIN else stack.enter_context(open(item.path, "rb"))
            if item.path == STDIN or not stream.seekable():
                stream = stack.enter_context(self._spool(stream, packed=True))
            yield from self._unpack(Source(item.name, item.label, stream), 0)

    @contextmanager
    def _guarded(self, label: str) -> Iterator[None]:
        try:
            with reading(label):
                yield
        except InputError as error:
            self._on_error(error)

    @contextmanager
    def _spool(self, stream: IO[bytes], packed: bool = False) -> Iterator[IO[bytes]]:
        with tempfile.SpooledTemporaryFile(16 << 20) as copy:
            while block := stream.read(1 << 20):
                copy.write(block)
                if packed:
                    self._packed += len(block)
                else:
                    self._unpacked += len(block)
                    _check_expansion(self._item.label, self._unpacked, self._packed)
            copy.seek(0)
            yield cast(IO[bytes], copy)

    def _unpack(self, source: Source, depth: int) -> Iterator[Source]:
        head = source.head()
        for magic, decompressor in _COMPRESSIONS:
            if magic.match(head):
                with decompressor(source.stream) as packed, self._spool(packed) as stream:
                    source = replace(source, stream=stream)
                    yield from self._open_archive(source, depth)
                return
        yield from self._open_archive(source, depth)

    def _open_archive(self, source: Source, depth: int) -> Iterator[Source]:
        head = source.head()
        is_zip = head.startswith((b"PK\3\4", b"PK\5\6")) and not office_format(source)
        if not is_zip and head[257:263] not in (b"ustar\0", b"ustar "):
            yield source
            return
        if depth >= limits.MAX_ARCHIVE_NESTING:
            raise bad_file(source.label, f"archives are nested over {depth} deep, the limit. Unpack it yourself.")
        empty = True
        for name, opener in _zip_members(source) if is_zip else _tar_members(source):
            parts = [part for part in PurePosixPath(name.replace("\\", "/")).parts if part not in ("/", "..")]
            if any(HIDDEN.fullmatch(part) for part in parts):
                continue
            inner, empty = printable("/".join(parts)), False
            label = f"{source.label}/{inner}"
            with self._guarded(label), opener() as packed, self._spool(packed) as stream:
                yield from self._unpack(Source(f"{source.name}/{inner}", label, stream), depth + 1)
            _check_expansion(self._item.label, self._unpacked, self._packed)
        if empty:
            raise bad_file(source.label, "there are no files in this archive. Leave it out, or use --skip-bad.")


def _zip_members(source: Source) -> Iterator[tuple[str, Callable[[], Any]]]:
    with zipfile.ZipFile(source.stream) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.flag_bits & 1:
                raise bad_file(source.label, "the archive has a password. Unpack it yourself.")
            if not member.is_dir():
                yield member.filename, partial(archive.open, member)


def _tar_members(source: Source) -> Iterator[tuple[str, Callable[[], Any]]]:
    source.stream.seek(0)
    with tarfile.open(fileobj=source.stream, mode="r:") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, partial(archive.extractfile, member)
