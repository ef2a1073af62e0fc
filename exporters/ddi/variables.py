"""The `fileDscr` and `dataDscr` elements of tabular files, and the codebook of one such file."""

from collections.abc import Iterator, Sequence

from exporters.ddi.files import write_file_notes
from exporters.records import TableRecord, VariableRecord, VersionRecord
from exporters.xmlwriter import Document, Element, clean

# Dataverse has always written one file's codebook in DDI 2.0, and the tools that read it expect that.
FILE_NAMESPACE = "http://www.icpsr.umich.edu/DDI"
PER_PIECE = 200


def render_file_codebook(record: VersionRecord, table: TableRecord) -> Iterator[bytes]:
    codebook = Document("codeBook", namespaces={"": FILE_NAMESPACE}, declaration=True, attributes={"version": "2.0"})
    citation, dataset = codebook.child("stdyDscr").child("citation"), record.dataset
    titles = citation.child("titlStmt")
    titles.child("titl", record.metadata.text("title"))
    titles.add("IDNo", f"{dataset.authority}/{dataset.identifier}", agency=dataset.protocol)
    citation.child("rspStmt").add_each("AuthEnty", record.metadata.child_texts("author", "authorName"))
    citation.add("biblCit", record.citation)
    yield from table_pieces(codebook, [table])
    yield codebook.finish()


def table_pieces(codebook: Document, tables: Sequence[TableRecord]) -> Iterator[bytes]:
    for count, table in enumerate(tables, start=1):
        _write_file(codebook, table)
        if count % PER_PIECE == 0:
            yield codebook.flush()
    if not tables:
        return
    # A flush closes what was written, so the one element that spans many flushes is opened and closed here.
    yield codebook.flush() + b"<dataDscr>"
    variables = ((table.file_id, *numbered) for table in tables for numbered in table.variables)
    for count, (file_id, variable_id, variable) in enumerate(variables, start=1):
        _write_variable(codebook, file_id, variable_id, variable)
        if count % PER_PIECE == 0:
            yield codebook.flush()
    yield codebook.flush() + b"</dataDscr>"


def _write_file(codebook: Element, table: TableRecord) -> None:
    file = codebook.child("fileDscr", ID=f"f{table.file_id}", URI=table.download_url)
    text = file.child("fileTxt")
    text.add("fileName", table.label)
    text.add("fileCont", table.description)
    dimensions = text.child("dimensns")
    dimensions.add("caseQnty", str(table.cases))
    dimensions.add("varQnty", str(table.variable_count))
    text.add("fileType", table.content_type)
    write_file_notes(file, table)
    file.add_each("notes", table.notes, level="file", type="DATAVERSE:INGEST", subject="How the file was read")


def _write_variable(parent: Element, file_id: int, variable_id: int, variable: VariableRecord) -> None:
    identifier, interval = f"v{variable_id}", "contin" if variable.continuous else "discrete"
    element = parent.child("var", ID=identifier, name=clean(variable.name) or identifier, intrvl=interval)
    element.child("location", fileid=f"f{file_id}")
    element.add("labl", variable.label or variable.name, level="variable")
    for kind, value in summary_statistics(variable).items():
        element.add("sumStat", value, type=kind)
    for category in variable.categories:
        labelled = element.child("catgry", missing="Y" if category.missing else "")
        labelled.child("catValu", category.value)
        labelled.add("labl", category.label, level="category")
        labelled.add("catStat", str(category.frequency), type="freq")
    element.child("varFormat", type="numeric" if variable.numeric else "character", formatname=variable.format_name)


def summary_statistics(variable: VariableRecord) -> dict[str, str]:
    """By DDI's names for them. Those that the variable lacks are left out."""
    values: dict[str, float | None] = {"vald": variable.valid, "invd": variable.invalid}
    if found := variable.statistics:
        values |= {"mean": found.mean, "medn": found.median, "mode": found.mode}
        values |= {"min": found.minimum, "max": found.maximum, "stdev": found.stdev}
    return {kind: str(value) for kind, value in values.items() if value is not None}
