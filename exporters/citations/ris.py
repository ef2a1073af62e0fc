"""RIS, with the tags that Dataverse uses."""

from exporters.citations.reference import Reference


def render_ris(reference: Reference) -> bytes:
    tags = {
        "TY": ["DATA"],
        "T1": [reference.title],
        "T3": reference.series,
        "AU": [author.name for author in reference.authors],
        "A2": reference.producers,
        "A4": reference.funders,
        "C3": reference.kinds,
        "DA": reference.collected,
        "DO": [reference.pid],
        "ET": [reference.edition],
        "KW": reference.keywords,
        "LA": reference.languages,
        "PY": [str(reference.year)],
        "RI": reference.places,
        "SE": [reference.released.isoformat()] if reference.released else [],
        "UR": [reference.url],
        "PB": [reference.publisher],
        "ER": [""],
    }
    head = [f"Provider: {reference.publisher}", 'Content: text/plain; charset="utf-8"']
    lines = [*head, *(f"{tag}  - {text}" for tag, texts in tags.items() for text in texts)]
    return "".join(f"{line}\r\n" for line in lines).encode()
