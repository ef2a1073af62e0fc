"""The `stdyDscr` element. Its sections are written even when empty, as Dataverse writes them."""

from exporters.ddi.access import write_data_access
from exporters.ddi.citation import write_study_citation
from exporters.ddi.method import write_method
from exporters.ddi.related import write_related_material
from exporters.ddi.scope import write_study_scope
from exporters.records import VersionRecord
from exporters.xmlwriter import Element


def write_study_description(codebook: Element, record: VersionRecord) -> None:
    study = codebook.child("stdyDscr")
    write_study_citation(study, record)
    write_study_scope(study, record.metadata)
    write_method(study, record.metadata)
    write_data_access(study, record)
    write_related_material(study, record.metadata)
    study.add_each("notes", record.metadata.texts("datasetLevelErrorNotes"))
