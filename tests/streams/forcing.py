"""Makes every answer that can stream do so, a row at a time, however little data there is."""

import sys

from django.urls import get_resolver

FORCED = {"SMALL_BYTES": 0, "SHORT_LIST": 0}


def force_streams(set_attribute=setattr):
    get_resolver().check()  # imports every view
    for name, module in list(sys.modules.items()):
        if name.startswith(("apps.", "exporters.")) and not name.startswith("apps.operations."):
            for constant in FORCED.keys() & vars(module).keys():
                set_attribute(module, constant, FORCED[constant])
    for name in ("apps.core.paging", "exporters.pieces"):
        set_attribute(sys.modules[name], "BATCH", 1)
