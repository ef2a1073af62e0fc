"""The `otherMat` element that stands for a file."""

from exporters.records import FileRecord, TableRecord
from exporters.xmlwriter import Element


def write_other_material(codebook: Element, file: FileRecord) -> None:
    material = codebook.child("otherMat", ID=f"f{file.id}", URI=file.download_url, level="datafile")
    material.add("labl", file.label)
    material.add("txt", file.description)
    write_file_notes(material, file)


def write_file_notes(element: Element, file: FileRecord | TableRecord) -> None:
    element.add("notes", file.content_type, level="file", type="DATAVERSE:CONTENTTYPE", subject="Content/MIME Type")
    element.add("notes", file.directory, level="file", type="DATAVERSE:DIRECTORY", subject="Directory")
    element.add_each("notes", file.categories, level="file", type="DATAVERSE:CATEGORY", subject="Category")
