"""Request bodies, built from short keyword arguments."""


def field(name, value):
    """Dataverse's long form of a text, a dict of child texts, or a list of either."""

    def one(item):
        return {child: field(child, text) for child, text in item.items()} if isinstance(item, dict) else item

    multiple = isinstance(value, list)
    return {"typeName": name, "multiple": multiple, "value": [one(v) for v in value] if multiple else one(value)}


def values_of(version):
    """The reverse of `field`, for all blocks of a version in an answer."""

    def short(value):
        if isinstance(value, list):
            return [short(item) for item in value]
        return {name: short(child["value"]) for name, child in value.items()} if isinstance(value, dict) else value

    blocks = version["metadataBlocks"].values()
    return {item["typeName"]: short(item["value"]) for block in blocks for item in block["fields"]}


REQUIRED = {
    "title": "Tide gauge readings",
    "author": [{"authorName": "Harbour Survey Group", "authorAffiliation": "Coast Institute"}],
    "datasetContact": [{"datasetContactName": "Data desk", "datasetContactEmail": "desk@example.org"}],
    "dsDescription": [{"dsDescriptionValue": "Hourly sea levels at three piers."}],
    "subject": ["Earth and Environmental Sciences"],
}


def version_body(beside=None, **values):
    """A valid version. Keywords add or replace fields, None drops one, and `beside` adds keys such as `license`."""
    fields = [field(name, value) for name, value in (REQUIRED | values).items() if value is not None]
    return {"metadataBlocks": {"citation": {"fields": fields}}, **(beside or {})}


def dataset_body(beside=None, **values):
    return {"datasetVersion": version_body(beside, **values)}


def dataverse_body(alias, **more):
    return {"alias": alias, "name": f"The {alias}", "dataverseContacts": [{"contactEmail": "lab@example.org"}], **more}
