"""The `method` element: how the data were collected and appraised."""

import re

from exporters.ddi.mapping import write_fields, write_groups
from exporters.records import Fields
from exporters.xmlwriter import Element, clean

# sampleSize is an xs:integer, and validators need accept only 18 digits of one.
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")


def write_method(study: Element, fields: Fields) -> None:
    method = study.child("method")
    _write_collection(method.child("dataColl"), fields)
    write_groups(
        method,
        "notes",
        fields.groups("socialScienceNotes"),
        "socialScienceNotesText",
        type="socialScienceNotesType",
        subject="socialScienceNotesSubject",
    )
    write_fields(
        method.child("anlyInfo"),
        fields,
        respRate="responseRate",
        EstSmpErr="samplingErrorEstimates",
        dataAppr="otherDataAppraisal",
    )


def _write_collection(collection: Element, fields: Fields) -> None:
    write_fields(
        collection,
        fields,
        timeMeth="timeMethod",
        dataCollector="dataCollector",
        collectorTraining="collectorTraining",
        frequenc="frequencyOfDataCollection",
        sampProc="samplingProcedure",
    )
    for target in fields.groups("targetSampleSize"):
        _write_sample_size(collection.child("targetSampleSize"), target)
    write_fields(
        collection,
        fields,
        deviat="deviationsFromSampleDesign",
        collMode="collectionMode",
        resInstru="researchInstrument",
    )
    write_fields(
        collection.child("sources"),
        fields,
        dataSrc="dataSources",
        srcOrig="originOfSources",
        srcChar="characteristicOfSources",
        srcDocu="accessToSources",
    )
    write_fields(
        collection,
        fields,
        collSitu="dataCollectionSituation",
        actMin="actionsToMinimizeLoss",
        ConOps="controlOperations",
        weight="weighting",
        cleanOps="cleaningOperations",
    )


def _write_sample_size(element: Element, target: Fields) -> None:
    size = clean(target.text("targetSampleActualSize"))
    element.add("sampleSize" if _INTEGER.fullmatch(size) else "sampleSizeFormula", size)
    write_fields(element, target, sampleSizeFormula="targetSampleSizeFormula")
