"""The formats that are zip files and yet no archives, such as DOCX and EPUB."""

import zipfile

ZIP_MAGIC = b"PK\3\4"

# OpenDocument and EPUB name their format in the member `mimetype`. The first of these that it begins with counts.
_MEDIA_TYPES = {
    b"application/epub": "epub",
    b"application/vnd.oasis.opendocument.text": "odt",
    b"application/vnd.oasis.opendocument.spreadsheet": "ods",
    b"application/vnd.oasis.opendocument": "odp",
    b"application/vnd.sun.xml": "office",
}
_LONGEST_MEDIA_TYPE = 100
# The others are told by a member that each has.
_MEMBERS = {
    "word/document.xml": "docx",
    "xl/workbook.xml": "xlsx",
    "ppt/presentation.xml": "pptx",
    "[Content_Types].xml": "office",
    "META-INF/container.xml": "epub",
    "Index/Document.iwa": "iwork",
    "buildVersionHistory.plist": "iwork",
}
_ENCRYPTED_FLAG = 1


def format_of(archive: zipfile.ZipFile) -> str | None:
    """Return the name of a zip file's format, or None if it is an ordinary archive."""
    if "mimetype" in archive.NameToInfo:
        with archive.open("mimetype") as member:
            media_type = member.read(_LONGEST_MEDIA_TYPE).strip()
        for start, name in _MEDIA_TYPES.items():
            if media_type.startswith(start):
                return name
    if {"content.xml", "META-INF/manifest.xml"} <= archive.NameToInfo.keys():
        return "odt"
    return next((name for member, name in _MEMBERS.items() if member in archive.NameToInfo), None)


def has_password(archive: zipfile.ZipFile) -> bool:
    """Tell whether any member of a zip file is encrypted."""
    return any(member.flag_bits & _ENCRYPTED_FLAG for member in archive.filelist)
