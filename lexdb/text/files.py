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
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, cast

from lexdb.errors import InputError, LexdbError, bad_file
from lexdb.text import limits
from lexdb.text.disk import STDIN, printable
from lexdb.text.inputs import HIDDEN, Input

# A file is told by its first bytes, whatever its name.
_HEAD_BYTES = 512
_DECOMPRESSORS: list[tuple[re.Pattern[bytes], Callable[..., Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),  # text may begin with BZh, so a block or the end must follow
    (re.compile(rb"\xfd7zXZ"), lzma.open),
]
_ZIP_MAGIC = b"PK\3\4"
_EMPTY_ZIP_MAGIC = b"PK\5\6"
_TAR_MAGICS = (b"ustar\0", b"ustar ")  # of POSIX and of GNU
_TAR_MAGIC_OFFSET = 257
_ZIP_ENCRYPTED_FLAG = 1
_OFFICE_FORMATS = {"word/document.xml": "docx", "xl/workbook.xml": "xlsx"}  # by a member that each has

_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    NotImplementedError,  # for a way of compressing that `zipfile` lacks
)
_BLOCK_BYTES = 1 << 20
_SPOOL_MEMORY_BYTES = 16 << 20  # a larger temporary copy goes to disk


@dataclass
class Source:
    """One file, or one member of an archive."""

    name: str  # what the corpus calls it
    label: str  # what messages call it
    stream: IO[bytes]  # seekable, and decompressed

    @property
    def suffix(self) -> str:
        """The name's extension in lower case, apart from that of its compression: `.csv` for `Rows.CSV.gz`."""
        unpacked_name = re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower())
        return PurePosixPath(unpacked_name).suffix

    def head(self, size: int = _HEAD_BYTES) -> bytes:
        """Return the first bytes, and leave the stream where it was."""
        position = self.stream.tell()
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(position)
        return head


class _Member(NamedTuple):
    """A file in an archive."""

    path: str
    open: Callable[[], Any]  # gives a stream of its bytes


@contextmanager
def naming_read_errors(label: str) -> Iterator[None]:
    """Turn the system's and the decompressors' errors into ones that name the file."""
    try:
        yield
    except _READ_ERRORS as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
        raise bad_file(label, f"cannot be read: {cause}. Mend it, leave it out, or use --skip-bad.") from None


def office_format(source: Source) -> str | None:
    """Return `docx` or `xlsx` for those formats, which are zip files too, and else None.

    Their readers unpack them without an `Unpacker`, so one that would grow too much is refused here.
    """
    if not source.head().startswith(_ZIP_MAGIC):
        return None
    with zipfile.ZipFile(source.stream) as archive:
        for member_name, format_name in _OFFICE_FORMATS.items():
            if member_name in archive.NameToInfo:
                unpacked_bytes = sum(member.file_size for member in archive.filelist)
                packed_bytes = sum(member.compress_size for member in archive.filelist)
                _check_expansion(source.label, unpacked_bytes, packed_bytes)
                return format_name
    return None


def _check_expansion(label: str, unpacked_bytes: int, packed_bytes: int) -> None:
    if unpacked_bytes > max(limits.EXPANSION_ALLOWANCE, limits.MAX_EXPANSION * packed_bytes):
        cure = "Unpack it yourself if it is sound."
        raise bad_file(label, f"it unpacks to over {limits.MAX_EXPANSION} times its size, the limit. {cure}")


class Unpacker:
    """The sources in one input: the file itself, or the members of an archive, each one decompressed.

    Unpacked data goes to nameless temporary files alone. An error in opening or unpacking goes to `on_error`; if that
    returns, the other members of an archive are still read.
    """

    def __init__(self, file: Input, on_error: Callable[[LexdbError], None]) -> None:
        self._file = file
        self._on_error = on_error
        # Both are for the whole input, so that nesting gains no further room.
        self._packed_bytes = file.size
        self._unpacked_bytes = 0

    def __iter__(self) -> Generator[Source, None, None]:
        """Yield the sources in turn. Each one's stream is closed when the next is asked for."""
        file = self._file
        with self._reporting_errors(file.label), ExitStack() as stack:
            stream = sys.stdin.buffer if file.path == STDIN else stack.enter_context(open(file.path, "rb"))
            if file.path == STDIN or not stream.seekable():
                stream = stack.enter_context(self._spooled(stream, is_input=True))
            yield from self._unpack(Source(file.name, file.label, stream), depth=0)

    @contextmanager
    def _reporting_errors(self, label: str) -> Iterator[None]:
        try:
            with naming_read_errors(label):
                yield
        except InputError as error:
            self._on_error(error)

    @contextmanager
    def _spooled(self, stream: IO[bytes], *, is_input: bool = False) -> Iterator[IO[bytes]]:
        """Give a seekable copy of a stream. Its bytes count as unpacked ones, unless it is the input itself."""
        with tempfile.SpooledTemporaryFile(_SPOOL_MEMORY_BYTES) as copy:
            while block := stream.read(_BLOCK_BYTES):
                copy.write(block)
                if is_input:
                    self._packed_bytes += len(block)
                else:
                    self._unpacked_bytes += len(block)
                    _check_expansion(self._file.label, self._unpacked_bytes, self._packed_bytes)
            copy.seek(0)
            yield cast(IO[bytes], copy)

    def _unpack(self, source: Source, depth: int) -> Iterator[Source]:
        """Yield the sources in one that may be compressed, and that lies inside `depth` archives."""
        decompressor = _decompressor_of(source)
        if decompressor is None:
            yield from self._open_archive(source, depth)
            return
        with decompressor(source.stream) as decompressed, self._spooled(decompressed) as stream:
            yield from self._open_archive(replace(source, stream=stream), depth)

    def _open_archive(self, source: Source, depth: int) -> Iterator[Source]:
        """Yield the sources in an archive, or the source itself if it is no archive."""
        members = _members_of(source)
        if members is None:
            yield source
            return
        if depth >= limits.MAX_ARCHIVE_NESTING:
            raise bad_file(source.label, f"archives are nested over {depth} deep, the limit. Unpack it yourself.")
        is_empty = True
        for member in members:
            name = _visible_name(member.path)
            if name is None:
                continue
            is_empty = False
            label = f"{source.label}/{name}"
            with self._reporting_errors(label), member.open() as content, self._spooled(content) as stream:
                yield from self._unpack(Source(f"{source.name}/{name}", label, stream), depth + 1)
            # A member that passed the limit may only have been reported, and the archive must stop too.
            _check_expansion(self._file.label, self._unpacked_bytes, self._packed_bytes)
        if is_empty:
            raise bad_file(source.label, "there are no files in this archive. Leave it out, or use --skip-bad.")


def _decompressor_of(source: Source) -> Callable[..., Any] | None:
    """Return the function that opens a compressed source, or None if it is not compressed."""
    head = source.head()
    for magic, decompressor in _DECOMPRESSORS:
        if magic.match(head):
            return decompressor
    return None


def _visible_name(member_path: str) -> str | None:
    """Return a member's path as a clean name that stays inside its archive, or None if any part of it is hidden."""
    path = PurePosixPath(member_path.replace("\\", "/"))
    parts = [part for part in path.parts if part not in ("/", "..")]
    if any(HIDDEN.fullmatch(part) for part in parts):
        return None
    return printable("/".join(parts))


def _members_of(source: Source) -> Iterator[_Member] | None:
    """Return the files in a zip or tar archive, or None if the source is neither."""
    head = source.head()
    if head.startswith((_ZIP_MAGIC, _EMPTY_ZIP_MAGIC)) and not office_format(source):
        return _zip_members(source)
    if head.startswith(_TAR_MAGICS, _TAR_MAGIC_OFFSET):
        return _tar_members(source)
    return None


def _zip_members(source: Source) -> Iterator[_Member]:
    with zipfile.ZipFile(source.stream) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.flag_bits & _ZIP_ENCRYPTED_FLAG:
                raise bad_file(source.label, "the archive has a password. Unpack it yourself.")
            if not member.is_dir():
                yield _Member(member.filename, partial(archive.open, member))


def _tar_members(source: Source) -> Iterator[_Member]:
    source.stream.seek(0)
    with tarfile.open(fileobj=source.stream, mode="r:") as archive:
        for member in archive:
            if member.isfile():
                yield _Member(member.name, partial(archive.extractfile, member))
