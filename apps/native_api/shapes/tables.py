"""A described file's variables as JSON."""

from exporters.dataverse_json import Json, present
from exporters.ddi.variables import summary_statistics
from exporters.records import TableRecord, VariableRecord


def data_table_json(table: TableRecord) -> Json:
    variables = (_variable_json(position, *numbered) for position, numbered in enumerate(table.variables))
    return {"varQuantity": table.variable_count, "caseQuantity": table.cases, "dataVariables": variables}


def preprocessed_json(table: TableRecord) -> Json:
    """The summary that Dataverse has R compute for TwoRavens."""
    return {"dataset": {"private": False}, "variables": {v.name: _preprocessed(v) for _, v in table.variables}}


def _variable_json(position: int, variable_id: int, variable: VariableRecord) -> Json:
    return present(
        {
            "id": variable_id,
            "name": variable.name,
            "label": variable.label or variable.name,
            "variableIntervalType": "contin" if variable.continuous else "discrete",
            "variableFormatType": "NUMERIC" if variable.numeric else "CHARACTER",
            "format": variable.format_name or None,
            "fileOrder": position,
            "summaryStatistics": summary_statistics(variable),
            "variableCategories": [
                {"label": one.label, "value": one.value, "isMissing": one.missing, "frequency": one.frequency}
                for one in variable.categories
            ],
        }
    )


def _preprocessed(variable: VariableRecord) -> Json:
    summary: Json = {
        "varnamesSumStat": variable.name,
        "labl": variable.label,
        "numchar": "numeric" if variable.numeric else "character",
        "interval": "continuous" if variable.continuous else "discrete",
        "valid": variable.valid,
        "invalid": variable.invalid,
    }
    if found := variable.statistics:
        summary |= {"mean": found.mean, "median": found.median, "mode": found.mode}
        summary |= {"min": found.minimum, "max": found.maximum, "sd": found.stdev}
    return present(summary)
