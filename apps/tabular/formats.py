"""The formats that can be described."""

from enum import Enum


class Format(Enum):
    DELIMITED = "a CSV or TSV file"
    EXCEL = "an Excel workbook"
    STATA = "a Stata file"
    SPSS = "an SPSS file"
    SPSS_PORTABLE = "an SPSS portable file"


BY_MEDIA_TYPE = {
    "text/csv": Format.DELIMITED,
    "text/comma-separated-values": Format.DELIMITED,
    "text/tsv": Format.DELIMITED,
    "text/tab-separated-values": Format.DELIMITED,
    "application/vnd.ms-excel": Format.EXCEL,
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": Format.EXCEL,
    "application/x-stata": Format.STATA,
    "application/x-stata-13": Format.STATA,
    "application/x-stata-14": Format.STATA,
    "application/x-stata-15": Format.STATA,
    "application/x-spss-sav": Format.SPSS,
    "application/x-spss-por": Format.SPSS_PORTABLE,
}
