"""Loading metadata blocks, and looking at one field."""

from typing import TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.errors import NotFound, quoted
from apps.datasets.services.blocks import load_blocks
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.tsv_sections import Section
from apps.native_api.protocol.bodies import read_text
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag

TSV = {"text/tab-separated-values": {"type": "string"}}
DRY_RUN = flag("dryRun", "Check the file and tell what would change, without changing anything.", default=True)
ENTRY_TYPES = {Section.BLOCKS: "MetadataBlock", Section.FIELDS: "DatasetField", Section.TERMS: "Controlled Vocabulary"}


class EntryJson(TypedDict):
    name: str
    type: str


class LoadJson(TypedDict):
    added: list[EntryJson]
    changes: list[str]
    warnings: list[str]
    dryRun: bool


class TermJson(TypedDict):
    strValue: str
    identifier: str
    alternates: list[str]
    retired: bool


class DatasetFieldJson(TypedDict):
    name: str
    title: str
    metadataBlock: str
    fieldType: str
    allowsMultiples: bool
    hasParent: bool
    parentAllowsMultiples: str
    isRequired: bool
    uri: str
    controlledVocabularyValues: list[TermJson]


class Load(AdminView):
    @operation("Load or reload the metadata blocks of a TSV file", query=[DRY_RUN], body=TSV, data=LoadJson)
    def post(self, request: Request) -> HttpResponseBase:
        dry_run = DRY_RUN.name in request.query_params and DRY_RUN(request)  # a bare ?dryRun must not write
        report = load_blocks(self.principal, read_text(request), dry_run=dry_run)
        added = [EntryJson(name=name, type=ENTRY_TYPES[section]) for section, name in report.entries]
        return ok(LoadJson(added=added, changes=report.changes, warnings=report.warnings, dryRun=dry_run))


class OneField(AdminView):
    @operation("Show a metadata field with its terms", data=DatasetFieldJson)
    def get(self, request: Request, name: str) -> HttpResponseBase:
        fields = current_schema().fields
        if name not in fields:
            raise NotFound(f"Can't find dataset field type {quoted(name)}")
        field = fields[name].definition
        parent = fields.get(field.parent)
        terms = [
            TermJson(strValue=t.value, identifier=t.identifier, alternates=list(t.alternates), retired=t.retired)
            for t in field.terms
        ]
        return ok(
            DatasetFieldJson(
                name=name,
                title=field.title,
                metadataBlock=fields[name].block,
                fieldType=field.type.upper(),
                allowsMultiples=field.multiple,
                hasParent=parent is not None,
                parentAllowsMultiples=str(parent.definition.multiple).lower() if parent else "N/A (no parent)",
                isRequired=field.required,
                uri=field.term_uri,
                controlledVocabularyValues=terms,
            )
        )


routes = [path("datasetfield/load", Load.as_view()), path("datasetfield/<name>", OneField.as_view())]
