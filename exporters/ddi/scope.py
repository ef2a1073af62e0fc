"""The `stdyInfo` element: what the study is about, and the times and places it covers."""

from exporters.ddi.mapping import write_fields, write_groups
from exporters.records import Fields
from exporters.xmlwriter import Element, clean

_PERIODS = {
    "timePrd": ("timePeriodCovered", "timePeriodCoveredStart", "timePeriodCoveredEnd"),
    "collDate": ("dateOfCollection", "dateOfCollectionStart", "dateOfCollectionEnd"),
}
_EDGES = {"westBL": "westLongitude", "eastBL": "eastLongitude", "southBL": "southLatitude", "northBL": "northLatitude"}


def write_study_scope(study: Element, fields: Fields) -> None:
    scope = study.child("stdyInfo")
    _write_subjects(scope.child("subject"), fields)
    write_groups(scope, "abstract", fields.groups("dsDescription"), "dsDescriptionValue", date="dsDescriptionDate")
    summary = scope.child("sumDscr")
    _write_periods(summary, fields)
    _write_places(summary, fields)
    _write_bounding_boxes(summary, fields)
    write_fields(summary, fields, anlyUnit="unitOfAnalysis", universe="universe", dataKind="kindOfData")
    write_fields(scope, fields, notes="notesText")


def _write_subjects(subject: Element, fields: Fields) -> None:
    subject.add_each("keyword", fields.texts("subject"), **{"xml:lang": "en"})
    for keyword in fields.groups("keyword"):
        subject.add(
            "keyword",
            keyword.text("keywordValue") or keyword.text("keywordTermURI"),
            vocab=keyword.text("keywordVocabulary"),
            vocabURI=keyword.text("keywordVocabularyURI"),
        )
    topics = fields.groups("topicClassification")
    write_groups(subject, "topcClas", topics, "topicClassValue", vocab="topicClassVocab", vocabURI="topicClassVocabURI")


def _write_periods(summary: Element, fields: Fields) -> None:
    for tag, (field, start, end) in _PERIODS.items():
        for number, period in enumerate(fields.groups(field), start=1):
            for event, day in (("start", period.text(start)), ("end", period.text(end))):
                summary.add(tag, day, cycle=f"P{number}", event=event, date=day)


def _write_places(summary: Element, fields: Fields) -> None:
    summary.add_each("nation", fields.child_texts("geographicCoverage", "country"))
    for place in fields.groups("geographicCoverage"):
        summary.add_each("geogCover", map(place.text, ("city", "state", "otherGeographicCoverage")))
    write_fields(summary, fields, geogUnit="geographicUnit")


def _write_bounding_boxes(summary: Element, fields: Fields) -> None:
    """The schema allows one `geoBndBox`, with all four edges. Where there are several, each is also a polygon."""
    boxes = [box for box in fields.groups("geographicBoundingBox") if all(map(clean, map(box.text, _EDGES.values())))]
    if not boxes:
        return
    first = summary.child("geoBndBox")
    for tag, field in _EDGES.items():
        first.add(tag, boxes[0].text(field))
    if len(boxes) > 1:
        polygons = summary.child("boundPoly")
        for box in boxes:
            _write_ring(polygons.child("polygon"), box)


def _write_ring(polygon: Element, box: Fields) -> None:
    west, east, south, north = map(box.text, _EDGES.values())
    for latitude, longitude in ((south, west), (north, west), (north, east), (south, east), (south, west)):
        point = polygon.child("point")
        point.add("gringLat", latitude)
        point.add("gringLon", longitude)
