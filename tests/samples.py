"""Small files of each format, made in memory."""

import io
import tarfile
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def workbook(*lines):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    return saved(book.save)


def parquet(**columns):
    return saved(lambda stream: pq.write_table(pa.table(columns), stream))


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            (info := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return stream.getvalue()


def placed(x, y, *lines, size=10):
    """The operators that draw lines of a PDF downwards from a place. Each glyph is half as wide as it is high."""
    return "".join(f"BT /F {size} Tf {x} {y - 1.2 * size * n} Td ({line}) Tj ET\n" for n, line in enumerate(lines))


def pdf(*pages, encoding="/WinAnsiEncoding"):
    """Each page is given as its operators."""
    widths = f"/FirstChar 1/LastChar 255/Widths[{'500 ' * 255}]"
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{' '.join(f'{4 + 2 * n} 0 R' for n in range(len(pages)))}]>>",
        f"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding {encoding}{widths}>>",
    ]
    for content in pages:
        resources = "/MediaBox[0 0 600 800]/Resources<</Font<</F 3 0 R>>>>"
        objects.append(f"<</Type/Page/Parent 2 0 R{resources}/Contents {len(objects) + 2} 0 R>>")
        objects.append(f"<</Length {len(content)}>>\nstream\n{content}\nendstream")
    size = len(objects) + 1
    body, table = "%PDF-1.4\n", f"xref\n0 {size}\n0000000000 65535 f \n"
    for number, item in enumerate(objects, 1):
        table += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{item}\nendobj\n"
    return f"{body}{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF".encode("cp1252")


def word_xml(body, **parts):
    """A DOCX file from the XML of its body and of its other parts."""
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    parts["document"] = f"<w:body>{body}</w:body>"
    return zipped({f"word/{name}.xml": f"<w:{name} {space}>{xml}</w:{name}>" for name, xml in parts.items()})


def odt(body, meta=""):
    base = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{base}:{name}:1.0"' for name in ("office", "text", "meta", "dc"))
    text = f"<office:body><office:text>{body}</office:text></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.text",
            "content.xml": f"<office:d {spaces}>{text}</office:d>",
            "meta.xml": f"<office:d {spaces}><office:meta>{meta}</office:meta></office:d>",
        }
    )


def epub(chapters, metadata="", more=None):
    """`chapters` has each page's body by its address from the folder of the book's description, in reading order."""
    items = "".join(
        f'<item id="{href}" href="{href}" media-type="application/xhtml+xml"/>' for href in sorted(chapters)
    )
    spine = "".join(f'<itemref idref="{href}"/>' for href in chapters)
    members = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="OPS/book.opf"/></container>',
        "OPS/book.opf": f'<package xmlns:dc="d">{metadata}<manifest>{items}</manifest><spine>{spine}</spine></package>',
    }
    for href, body in chapters.items():
        members[f"OPS/{href.replace('%20', ' ')}"] = f"<html><head><title/></head><body>{body}</body></html>"
    return zipped(members | (more or {}))


def warc_record(kind, content, url="http://example.org/a", content_type="application/http; msgtype=response"):
    content = content if isinstance(content, bytes) else content.encode()
    head = (
        f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Date: 2020-03-14T10:00:00Z\r\nWARC-Target-URI: {url}\r\n"
        f"Content-Type: {content_type}\r\nContent-Length: {len(content)}\r\n\r\n"
    )
    return head.encode() + content + b"\r\n\r\n"


def response(content, status="200 OK", headers="Content-Type: text/html"):
    return f"HTTP/1.1 {status}\r\n{headers}\r\n\r\n".encode() + (
        content if isinstance(content, bytes) else content.encode()
    )


def tei(text, header="<titleStmt><title>T</title></titleStmt>"):
    return f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader><text>{text}</text></TEI>'


def tabbed(*lines):
    """Lines of columns. Spaces become tabs, except in comments and tags."""
    return "".join((line if line.startswith(("#", "<")) else line.replace(" ", "\t")) + "\n" for line in lines)
