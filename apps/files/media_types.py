"""Tells a file's media type from its name and first bytes, and names it for people."""

import codecs
import mimetypes
import re
from pathlib import PurePosixPath

from apps.core.text import marked_encoding

UNKNOWN = "application/octet-stream"
HEAD_BYTES = 4096

# Media type, friendly name, extensions. The types are the ones that Dataverse reports.
TYPES = (
    ("text/plain", "Plain Text", "txt text log"),
    ("text/markdown", "Markdown Text", "md markdown"),
    ("text/csv", "Comma Separated Values", "csv"),
    ("text/tab-separated-values", "Tab-Delimited", "tsv tab"),
    ("text/html", "HTML", "html htm"),
    ("text/xml", "XML", "xml"),
    ("text/x-python", "Python Source Code", "py"),
    ("text/x-r-markdown", "R Markdown", "rmd"),
    ("text/x-matlab", "MATLAB Source Code", "m"),
    ("type/x-r-syntax", "R Syntax", "r"),
    ("application/json", "JSON", "json"),
    ("application/geo+json", "GeoJSON", "geojson"),
    ("application/yaml", "YAML", "yaml yml"),
    ("application/pdf", "Adobe PDF", "pdf"),
    ("application/zip", "ZIP Archive", "zip"),
    ("application/gzip", "Gzip Archive", "gz tgz"),
    ("application/x-tar", "TAR Archive", "tar"),
    ("application/x-7z-compressed", "7Z Archive", "7z"),
    ("application/x-ipynb+json", "Jupyter Notebook", "ipynb"),
    ("application/x-rlang-transport", "R Data", "rdata rda rds"),
    ("application/x-stata", "Stata Binary", "dta"),
    ("application/x-stata-13", "Stata 13 Binary", ""),
    ("application/x-stata-14", "Stata 14 Binary", ""),
    ("application/x-stata-15", "Stata 15 Binary", ""),
    ("application/x-stata-syntax", "Stata Syntax", "do"),
    ("application/x-spss-sav", "SPSS Binary", "sav zsav"),
    ("application/x-spss-por", "SPSS Portable", "por"),
    ("application/x-spss-syntax", "SPSS Syntax", "sps"),
    ("application/x-sas-system", "SAS System", "sas7bdat"),
    ("application/matlab-mat", "MATLAB Data", "mat"),
    ("application/netcdf", "Network Common Data Form", "nc"),
    ("application/x-hdf5", "Hierarchical Data Format", "h5 hdf5"),
    ("application/fits", "FITS", "fits"),
    ("application/vnd.apache.parquet", "Apache Parquet", "parquet"),
    ("application/vnd.ms-excel", "MS Excel Spreadsheet", "xls"),
    ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "MS Excel Spreadsheet", "xlsx"),
    ("application/vnd.openxmlformats-officedocument.wordprocessingml.document", "MS Word", "docx"),
    ("application/vnd.openxmlformats-officedocument.presentationml.presentation", "MS PowerPoint", "pptx"),
    ("application/vnd.oasis.opendocument.spreadsheet", "OpenOffice Spreadsheet", "ods"),
    ("application/vnd.oasis.opendocument.text", "OpenOffice Text", "odt"),
    ("image/png", "PNG Image", "png"),
    ("image/jpeg", "JPEG Image", "jpg jpeg"),
    ("image/gif", "GIF Image", "gif"),
    ("image/tiff", "TIFF Image", "tif tiff"),
    ("image/svg+xml", "SVG Image", "svg"),
    (UNKNOWN, "Unknown", ""),
)
# Formats whose first bytes say more than their extension can.
SIGNATURES = (
    (b"<stata_dta><header><release>117", "application/x-stata-13"),
    (b"<stata_dta><header><release>118", "application/x-stata-14"),
    (b"<stata_dta><header><release>119", "application/x-stata-15"),
    (b"$FL2@(#)", "application/x-spss-sav"),
    (b"$FL3@(#)", "application/x-spss-sav"),
    (b"%PDF-", "application/pdf"),
    (b"\x89PNG\r\n\x1a\n", "image/png"),
    (b"\xff\xd8\xff", "image/jpeg"),
    (b"GIF89a", "image/gif"),
    (b"SIMPLE  =", "application/fits"),
)
WELL_FORMED = re.compile(r"[a-z0-9][a-z0-9.+-]{0,60}/[a-z0-9][a-z0-9.+_-]{0,120}")

# Python's own table, and not the machine's, so that every host gives the same answer.
_BY_EXTENSION = dict(mimetypes.MimeTypes().types_map[True]) | {
    f".{extension}": media_type for media_type, _, extensions in TYPES for extension in extensions.split()
}
_FRIENDLY = {media_type: name for media_type, name, _ in TYPES}


def detect_type(name: str, head: bytes, declared: str = "") -> str:
    """The uploader's own claim comes late, because most clients send one type for every file."""
    for signature, media_type in SIGNATURES:
        if head.startswith(signature):
            return media_type
    if by_name := _BY_EXTENSION.get(PurePosixPath(name).suffix.lower()):
        return by_name
    declared = declared.partition(";")[0].strip().lower()
    if WELL_FORMED.fullmatch(declared) and declared not in (UNKNOWN, "text/plain"):
        return declared
    return "text/plain" if head and _is_text(head) else UNKNOWN


def friendly_type(media_type: str) -> str:
    return _FRIENDLY.get(media_type, media_type)


def _is_text(head: bytes) -> bool:
    try:
        text = codecs.getincrementaldecoder(marked_encoding(head) or "utf-8")().decode(head)
    except UnicodeDecodeError:
        return False
    return not re.search(r"[\x00-\x08\x0e-\x1a]", text)
