"""An item of the Citation Style Language, from which a processor writes any style."""

import orjson

from exporters.citations.reference import Reference
from exporters.dataverse_json import filled


def render_csl(reference: Reference) -> bytes:
    item = {
        "id": reference.pid,
        "type": "dataset",
        "title": reference.title,
        "author": [
            {"family": author.family, "given": author.given} if author.family else {"literal": author.name}
            for author in reference.authors
        ],
        "issued": {"date-parts": [[reference.year]]},
        "publisher": reference.publisher,
        "version": reference.edition,
        "collection-title": "; ".join(reference.series),
        "categories": list(reference.keywords),
        "DOI": reference.doi,
        "URL": reference.url,
    }
    return orjson.dumps(filled(item))
