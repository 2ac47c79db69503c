"""The files that lie among texts and hold none: pictures, scripts, style sheets and the like."""

import re
from typing import NamedTuple

from lexdb.text.files import Source
from lexdb.text.findings import no_text


class _Kind(NamedTuple):
    one: str  # what a message calls one such file
    many: str
    suffixes: str  # with spaces between. None may be a language's code, as in the name europarl.pl.
    magic: bytes | None = None  # a pattern for the first bytes
    is_legible: bool = False  # whether it could be read as text


_KINDS = [
    _Kind(
        "a picture",
        "pictures",
        "png jpg jpeg jfif gif bmp tif tiff webp avif heic ico svg svgz eps emf wmf jp2",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a.{0,12}[\0\x80-\xff]|II\*\0|MM\0\*|RIFF.{4}WEBP|8BPS\0",
    ),
    _Kind(
        "a recording",
        "sound or video",
        "mp3 wav flac ogg opus m4a aac aif aiff wma mp4 m4v mov avi mkv webm mpg mpeg wmv flv swf",
        rb"ID3[\2-\4]|OggS\0|fLaC\0|RIFF.{4}(?:WAVE|AVI )|\0\0..ftyp|\x1aE\xdf\xa3",
    ),
    _Kind("a font", "fonts", "ttf otf ttc woff woff2 eot", rb"wOF[F2][\0O]"),
    _Kind("a program", "programs", "exe dll dylib pyc class jar wasm lnk", rb"\x7fELF|MZ\x90\0"),
    _Kind(
        "a script",
        "scripts",
        "js mjs cjs jsx tsx map py ipynb rb php jsp java groovy c h cpp go bat cmd ps1 r praat",
        rb"#! ?/",
        is_legible=True,
    ),
    _Kind("a style sheet", "style sheets", "css scss less xsl xslt sty cls bst csl", is_legible=True),
    _Kind(
        "a schema or a file of settings",
        "schemas or settings",
        "dtd xsd rng rnc ini cfg conf toml yaml yml properties plist webmanifest url webloc rproj",
        is_legible=True,
    ),
]
_KIND_OF_SUFFIX = {f".{suffix}": kind for kind in _KINDS for suffix in kind.suffixes.split()}
_SETTINGS = _KIND_OF_SUFFIX[".ini"]
_NAME_OF_TOOLS_FILE = re.compile(r"Makefile|Dockerfile|(?:MD5|SHA\d+)SUMS(?:\.txt)?|robots\.txt|.*\.(?:md5|sha\d+)")
_MAGICS = [(re.compile(kind.magic, re.DOTALL), kind) for kind in _KINDS if kind.magic]
# What is a text although it is named as a script: a page that was saved as index.php, and a Twitter archive's tweets.
_TEXT_AS_SCRIPT = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*+(?:<!doctype html|<html|window\.YTD\.(?:\w*_)?tweets?\.)")


def refuse(source: Source) -> None:
    """Raise `NoText` for a file whose first bytes or whose name show that it holds no text."""
    head = source.head()
    kind = next((kind for magic, kind in _MAGICS if magic.match(head)), None) or _KIND_OF_SUFFIX.get(source.suffix)
    if kind is None and source.is_incidental and _NAME_OF_TOOLS_FILE.fullmatch(source.name.rpartition("/")[2]):
        kind = _SETTINGS
    if kind is None or _TEXT_AS_SCRIPT.match(head):
        return
    cure = "Leave it out, or name its folder, in which it is passed over."
    if kind.is_legible:
        cure += " --input-format text reads it as it is."
    raise no_text(source.label, kind.many, f"this is {kind.one}, not text. {cure}")
