"""What the readers of DOCX, ODT and RTF say alike."""

from lexdb.text.findings import Remark

BESIDE_THE_TEXT = Remark("Documents whose headers, footers or comments are left out")
EMBEDDED = Remark("Documents with other documents embedded in them, which are left out", "Save those as files.")
