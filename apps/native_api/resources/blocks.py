"""The site's metadata blocks, and each dataverse's choice of blocks and facets."""

from collections.abc import Iterable

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.dataverses.choices import set_block_root, set_blocks, set_facets
from apps.dataverses.repositories import access_dataverse, find_dataverse, inherited
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Block
from apps.native_api.protocol.bodies import Names, read_body, read_boolean
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import BOOLEAN, NAMES, operation
from apps.native_api.protocol.parameters import flag
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.blocks import BlockJson, block_json

WITH_FIELDS = flag("returnDatasetFieldTypes", "Give each block's fields too.")
ONLY_ON_CREATE = flag("onlyDisplayedOnCreate", "Give only what a form for a new dataset shows.")


def _listed(request: Request, blocks: Iterable[Block]) -> HttpResponseBase:
    fields, only_on_create = WITH_FIELDS(request), ONLY_ON_CREATE(request)
    listed = [block_json(block, fields=fields, only_on_create=only_on_create) for block in blocks]
    return ok([block for block in listed if block["displayOnCreate"] or not only_on_create])


class Blocks(NativeView):
    @operation("List the metadata blocks", query=[WITH_FIELDS, ONLY_ON_CREATE], data=list[BlockJson])
    def get(self, request: Request) -> HttpResponseBase:
        return _listed(request, current_schema().blocks.values())


class OneBlock(NativeView):
    @operation("Show a metadata block with its fields", data=BlockJson)
    def get(self, request: Request, block: str) -> HttpResponseBase:
        return ok(block_json(current_schema().block(block), fields=True))


class DataverseBlocks(NativeView):
    @operation("List the blocks in use in a dataverse", query=[WITH_FIELDS, ONLY_ON_CREATE], data=list[BlockJson])
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        return _listed(
            request, map(current_schema().block, inherited(access_dataverse(self.principal, dataverse)).blocks)
        )

    @operation("Set a dataverse's blocks", body=NAMES)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        set_blocks(self.principal, find_dataverse(dataverse), read_body(request, Names()))
        return done(f"Metadata blocks of dataverse {dataverse} updated.")


class BlockRoot(NativeView):
    @operation("Tell whether a dataverse has blocks of its own", data=bool)
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(access_dataverse(self.principal, dataverse).block_root)

    @operation("Give a dataverse blocks of its own, or return it to its parent's", body=BOOLEAN)
    def put(self, request: Request, dataverse: str) -> HttpResponseBase:
        found, is_root = find_dataverse(dataverse), read_boolean(request)
        set_block_root(self.principal, found, is_root=is_root)
        return done(f"Dataverse {found.name} is now a metadata {'root' if is_root else 'non-root'}")

    post = put


class Facets(NativeView):
    @operation("List a dataverse's facets", refuses=["returnDetails"], data=list[str])
    def get(self, request: Request, dataverse: str) -> HttpResponseBase:
        return ok(inherited(access_dataverse(self.principal, dataverse)).facets)

    @operation("Set a dataverse's facets", body=NAMES)
    def post(self, request: Request, dataverse: str) -> HttpResponseBase:
        set_facets(self.principal, find_dataverse(dataverse), read_body(request, Names()))
        return done(f"Facets of dataverse {dataverse} updated.")


routes = [
    path("metadatablocks", Blocks.as_view()),
    path("metadatablocks/<block>", OneBlock.as_view()),
    path("dataverses/<dataverse>/metadatablocks", DataverseBlocks.as_view()),
    path("dataverses/<dataverse>/metadatablocks/isRoot", BlockRoot.as_view()),
    path("dataverses/<dataverse>/metadatablocks/:isRoot", BlockRoot.as_view()),
    path("dataverses/<dataverse>/facets", Facets.as_view()),
]
