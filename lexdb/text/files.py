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
from functools import cached_property, partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, cast

from lexdb.errors import InputError, LexdbError, bad_file
from lexdb.text import limits, packages
from lexdb.text.disk import STDIN, printable
from lexdb.text.inputs import HIDDEN, Input

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# Reddit's dumps are packed with a window of 2 GB, which zstd takes only when it is told to.
_ZSTD_OPTIONS: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
# A file is told by its first bytes, whatever its name.
_HEAD_BYTES = 512
_DECOMPRESSORS: list[tuple[re.Pattern[bytes], Callable[..., Any]]] = [
    (re.compile(rb"\x1f\x8b"), gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),  # text may begin with BZh, so a block or the end must follow
    (re.compile(rb"\xfd7zXZ"), lzma.open),
    (re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"), partial(zstd.open, options=_ZSTD_OPTIONS)),
]
_EMPTY_ZIP_MAGIC = b"PK\5\6"
_TAR_MAGICS = (b"ustar\0", b"ustar ")  # of POSIX and of GNU
_TAR_MAGIC_OFFSET = 257
_ADDED_SUFFIX = re.compile(r"\.(gz|bz2|xz|zstd?|download)$")  # of compression, or of a browser that saves a script

_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    NotImplementedError,  # for a way of compressing that `zipfile` lacks
    UnicodeDecodeError,  # for a damaged name in a zip file
    zstd.ZstdError,
)
_BLOCK_BYTES = 1 << 20
_SPOOL_MEMORY_BYTES = 16 << 20  # a larger temporary copy goes to disk


@dataclass
class Source:
    """One file, or one member of an archive."""

    name: str  # what the corpus calls it
    label: str  # what messages call it
    stream: IO[bytes]  # seekable, and decompressed
    is_incidental: bool = False  # whether it only came along with a folder or an archive, and was not named itself

    @cached_property
    def suffix(self) -> str:
        """The name's extension in lower case, apart from that of its compression: `.csv` for `Rows.CSV.gz`."""
        unpacked_name = _ADDED_SUFFIX.sub("", self.name.lower())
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


def opened_zip(source: Source) -> zipfile.ZipFile:
    """Return a source as a zip file. One with a password is refused, and all damage shows as `BadZipFile`."""
    try:
        archive = zipfile.ZipFile(source.stream)
        for member in archive.filelist:
            if member.header_offset < 0:
                raise zipfile.BadZipFile("a member lies before the start")
    except (ValueError, OverflowError) as error:
        raise zipfile.BadZipFile(error) from None
    if packages.has_password(archive):
        raise bad_file(source.label, "the archive has a password. Unpack it yourself.")
    return archive


def package_format(source: Source) -> str | None:
    """Return the format of a zip file that is no archive, such as `docx`, and None for any other file.

    Their readers unpack them without an `Unpacker`, so one that would grow too much is refused here.
    """
    if not source.head().startswith(packages.ZIP_MAGIC):
        return None
    with opened_zip(source) as archive:
        name = packages.format_of(archive)
        if name:
            unpacked_bytes = sum(member.file_size for member in archive.filelist)
            packed_bytes = sum(member.compress_size for member in archive.filelist)
            _check_expansion(source.label, unpacked_bytes, packed_bytes)
        return name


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
            yield from self._unpack(Source(file.name, file.label, stream, file.is_incidental), depth=0)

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
                yield from self._unpack(Source(f"{source.name}/{name}", label, stream, is_incidental=True), depth + 1)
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
    if head.startswith((packages.ZIP_MAGIC, _EMPTY_ZIP_MAGIC)) and not package_format(source):
        return _zip_members(source)
    if head.startswith(_TAR_MAGICS, _TAR_MAGIC_OFFSET):
        return _tar_members(source)
    return None


def _zip_members(source: Source) -> Iterator[_Member]:
    with opened_zip(source) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if member.filename and not member.is_dir():
                yield _Member(member.filename, partial(archive.open, member))


def _tar_members(source: Source) -> Iterator[_Member]:
    source.stream.seek(0)
    with tarfile.open(fileobj=source.stream, mode="r:") as archive:
        for member in archive:
            if member.isfile():
                yield _Member(member.name, partial(archive.extractfile, member))
