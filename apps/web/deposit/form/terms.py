"""A version's licence and terms, dressed as metadata blocks so that one form serves both.

Their fields' names start with a colon, which no real field's can.
"""

from apps.datasets.licensing import NO_LICENSE, TERMS_OF_ACCESS, TERMS_OF_USE, Licensing, all_licenses
from apps.datasets.models import DatasetVersion
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term
from apps.metadatablocks.schema import Schema
from apps.metadatablocks.validator import Document

LICENSE, REQUESTS = ":license", ":fileAccessRequest"
CUSTOM = "Custom terms"
YES, NO = "Yes", "No"
TITLES = {
    "termsOfUse": "Terms of Use",
    "confidentialityDeclaration": "Confidentiality Declaration",
    "specialPermissions": "Special Permissions",
    "restrictions": "Restrictions",
    "citationRequirements": "Citation Requirements",
    "depositorRequirements": "Depositor Requirements",
    "conditions": "Conditions",
    "disclaimer": "Disclaimer",
    "termsOfAccess": "Terms of Access",
    "dataAccessPlace": "Data Access Place",
    "originalArchive": "Original Archive",
    "availabilityStatus": "Availability Status",
    "contactForAccess": "Contact for Access",
    "sizeOfCollection": "Size of Collection",
    "studyCompletion": "Study Completion",
}


def terms_schema(version: DatasetVersion | None) -> Schema:
    held = version.license_id if version else None
    names = [license.name for license in all_licenses().values() if license.active or license.pk == held]
    about = f"What others may do with the data. To write your own below, choose {CUSTOM}."
    license = _choice(LICENSE, "Licence", about, *names, CUSTOM)
    requests = _choice(REQUESTS, "Access Requests", "Whether people may ask for a restricted file.", YES, NO)
    use = BlockDefinition(name=":use", display_name="Licence and Terms", fields=(license, *map(_text, TERMS_OF_USE)))
    access = BlockDefinition(
        name=":access", display_name="Restricted Files", fields=(requests, *map(_text, TERMS_OF_ACCESS))
    )
    return Schema(enumerate([use, access]))


def terms_document(version: DatasetVersion) -> Document:
    return {
        LICENSE: all_licenses()[version.license_id].name if version.license_id else CUSTOM,
        REQUESTS: YES if version.file_access_request else NO,
        **{f":{name}": text for name, text in version.terms.items()},
    }


def first_terms() -> Document:
    default = next((license.name for license in all_licenses().values() if license.is_default), None)
    return {LICENSE: default, REQUESTS: YES}


def licensing_of(document: Document, *, before: Document) -> Licensing:
    """As through the API, a licence takes the place of the custom terms that there were."""
    is_custom = document.get(LICENSE) == CUSTOM
    terms = {name: document.get(f":{name}") or "" for name in TERMS_OF_USE + TERMS_OF_ACCESS}
    if before.get(LICENSE) == CUSTOM and not is_custom:
        terms |= {name: "" for name in TERMS_OF_USE if terms[name] == before.get(f":{name}")}
    given = {name: text for name, text in terms.items() if text.strip()}
    return Licensing(name=NO_LICENSE if is_custom else document.get(LICENSE) or "", terms=given)


def _choice(name: str, title: str, description: str, *choices: str) -> FieldDefinition:
    return FieldDefinition(
        name=name, title=title, description=description, required=True, terms=tuple(map(Term, choices))
    )


def _text(name: str) -> FieldDefinition:
    return FieldDefinition(name=f":{name}", title=TITLES[name], type=FieldType.TEXTBOX)
