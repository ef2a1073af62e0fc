"""Tells the requests that change nothing, before any view has seen them."""

import re
from wsgiref.types import WSGIEnvironment

from apps.ckan_api.protocol.registry import all_actions

CKAN_ACTION = re.compile(r"/+api/+(?:3/+)?action/+(\w+)/*")
READ_BY_POST = re.compile(r"/+(oai|api/+(v1/+)?access/+datafiles)/*")


def only_reads(environ: WSGIEnvironment) -> bool:
    """CKAN's clients post every call, and harvesters and lists of files to zip may be posted too."""
    if environ["REQUEST_METHOD"] != "POST":
        return environ["REQUEST_METHOD"] in ("GET", "HEAD", "OPTIONS")
    if called := CKAN_ACTION.fullmatch(environ["PATH_INFO"]):
        action = all_actions().get(called[1])
        return action is not None and action.reads
    return bool(READ_BY_POST.fullmatch(environ["PATH_INFO"]))
