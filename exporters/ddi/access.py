"""The `dataAccs` element: the licence and the terms of use and access."""

from html import escape

from exporters.ddi.mapping import write_fields
from exporters.records import Fields, LicenseRecord, VersionRecord
from exporters.xmlwriter import Element


def write_data_access(study: Element, record: VersionRecord) -> None:
    terms = Fields(record.terms)
    access = study.child("dataAccs")
    write_fields(
        access.child("setAvail"),
        terms,
        accsPlac="dataAccessPlace",
        origArch="originalArchive",
        avlStatus="availabilityStatus",
        collSize="sizeOfCollection",
        complete="studyCompletion",
    )
    write_fields(
        access.child("useStmt"),
        terms,
        confDec="confidentialityDeclaration",
        specPerm="specialPermissions",
        restrctn="restrictions",
        contact="contactForAccess",
        citReq="citationRequirements",
        deposReq="depositorRequirements",
        conditions="conditions",
        disclaimer="disclaimer",
    )
    if record.license:
        access.add("notes", _link(record.license), type="DVN:TOU", level="dv")
    access.add("notes", terms.text("termsOfUse"), type="DVN:TOU", level="dv")
    access.add("notes", terms.text("termsOfAccess"), type="DVN:TOA", level="dv")


def _link(license: LicenseRecord) -> str:
    """Harvesters show this note as HTML, so it is escaped once for that and once more as XML."""
    return f'<a href="{escape(license.uri)}">{escape(license.name)}</a>'
