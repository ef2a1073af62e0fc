"""The `othrStdyMat` element: related material, studies and publications."""

from exporters.ddi.mapping import write_fields
from exporters.records import Fields
from exporters.xmlwriter import Element, clean


def write_related_material(study: Element, fields: Fields) -> None:
    related = study.child("othrStdyMat")
    write_fields(related, fields, relMat="relatedMaterial", relStdy="relatedDatasets")
    for publication in fields.groups("publication"):
        _write_publication(related, publication)
    write_fields(related, fields, othRefs="otherReferences")


def _write_publication(related: Element, publication: Fields) -> None:
    reference = clean(publication.text("publicationCitation"))
    identifier = clean(publication.text("publicationIDNumber"))
    url = clean(publication.text("publicationURL"))
    if not (reference or identifier or url):
        return
    element = related.child("relPubl")
    citation = element.child("citation")
    titles = citation.child("titlStmt")
    titles.add("titl", reference or identifier or url)  # a citation must have a title
    titles.add("IDNo", identifier, agency=publication.text("publicationIDType"))
    citation.add("biblCit", reference)
    citation.add("notes", publication.text("publicationRelationType"), type="DATAVERSE:RELATIONTYPE")
    if url:
        element.child("ExtLink", URI=url)
