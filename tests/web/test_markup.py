"""Script and markup, wherever people can put them, show as text or are removed."""

import json

import pytest
from lxml import html

from apps.community.models.reuses import Reuse
from apps.core import limits
from apps.datasets.licensing import TERMS_OF_ACCESS, TERMS_OF_USE
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.repositories import current_schema
from apps.users.models import User
from tests.support.api import data
from tests.support.bodies import field
from tests.support.ckan import Ckan
from tests.support.files import deaccession, describe, embargo
from tests.support.search import published
from tests.support.visitors import Visitor, landing, run_tasks, texts

EVIL = (
    "\"'></title></script></pre><script>evil()</script><img src=x onerror=evil()><blink>"
    "[a](javascript:evil()) {{7}}<!--"
)
NAME = "a' onmouseover='evil()' &lt;blink&gt; {{7}}"  # the other characters of markup are refused in a file's name
TYPED = {
    FieldType.URL: 'https://example.org/"><script>evil()</script>',
    FieldType.EMAIL: "desk@example.org",
    FieldType.DATE: "2020",
    FieldType.INT: "1",
    FieldType.FLOAT: "1",
}


def inert(response):
    """Gives the page's text."""
    page = html.fromstring(response.text)
    assert response.status_code < 500
    assert not page.xpath("//blink | //style | //iframe | //comment() | //@style | //@*[starts-with(name(), 'on')]")
    assert {image.get("src")[0] for image in page.iter("img")} == {"/"}
    assert all(address.startswith(("/", "?", "#", "http")) for address in page.xpath("//@href"))
    for script in page.iter("script"):
        assert (script.get("type"), "<" in script.text) == ("application/ld+json", False)
        json.loads(script.text)
    assert page.xpath("//footer")
    return page.text_content()


def hostile(one):
    if one.children:
        value = {name: hostile(child) for name, child in one.children.items()}
    elif one.definition.parent == "geographicBoundingBox":
        value = "1"
    else:
        value = one.offered[0] if one.offered else TYPED.get(one.definition.type, EVIL)
    return [value] if one.definition.multiple else value


def every_field():
    blocks = current_schema().blocks.values()
    return {
        block.name: {"fields": [field(name, hostile(one)) for name, one in block.fields.items()]} for block in blocks
    }


def test_markup_in_every_field_is_inert_on_every_page(admin, visitor):
    for setting in (":InstallationName", ":InstallationDescription", ":IntroText", ":AboutText"):
        admin.set_setting(setting, EVIL)
    lab = admin.create_dataverse(name=EVIL, description=EVIL, affiliation=EVIL)
    data(admin.post(f"dataverses/{lab}/metadatablocks", json=list(current_schema().blocks)))
    dataset = published(admin, lab)
    terms = dict.fromkeys((*TERMS_OF_USE, *TERMS_OF_ACCESS, "versionNote"), EVIL)
    data(admin.put(f"datasets/{dataset}/versions/:draft", json={"metadataBlocks": every_field(), **terms}))
    cell = '"' + EVIL.replace('"', '""') + '"'
    contents = {"csv": f"{cell},b\n{cell},1\n", "txt": EVIL, "md": EVIL, "html": EVIL, "svg": EVIL, "png": EVIL}
    details = {"description": EVIL, "categories": [EVIL], "directoryLabel": NAME}
    files = [admin.add_file(dataset, f"{NAME}.{kind}", text.encode(), **details) for kind, text in contents.items()]
    data(embargo(admin, dataset, [later := admin.add_file(dataset)], reason=EVIL))
    admin.publish(dataset)
    run_tasks()
    ckan = Ckan(admin)
    ckan.group_create(name="topic", title=EVIL, description=EVIL)
    resources = [{"url": "javascript:evil()", "name": EVIL, "description": EVIL}]
    package = ckan.new_package(
        lab, groups=[{"name": "topic"}], extras=[{"key": EVIL, "value": EVIL}], resources=resources
    )
    User.objects.update(first_name=EVIL, about=EVIL, image_url="javascript:evil()")
    shared = {"url": "javascript:evil()", "tags": [EVIL], "creator": User.objects.get()}
    Reuse.objects.create(slug="reuse", title=EVIL, description=EVIL, **shared).datasets.add(dataset)
    addresses = [
        *("/", "/about", f"/dataverse/{lab}", "/group/topic", "/users/dataverseAdmin", "/reuses/reuse"),
        *(f"/search?type={kind}" for kind in ("dataset", "dataverse", "file")),
        *(landing(admin, dataset, tab=tab) for tab in ("files", "metadata", "terms", "versions")),
        landing(admin, dataset, folder=NAME),
        *(f"/file.xhtml?fileId={file}" for file in (*files, later)),
        visitor.get(f"/dataset/{package['name']}").headers["Location"] + "&tab=metadata",
        f"/dataset/{package['name']}/resource/{package['resources'][0]['id']}",
    ]
    for address in addresses:
        inert(visitor.get(address, follow_redirects=True).raise_for_status())
    assert EVIL in texts(visitor.read(landing(admin, dataset, tab="metadata")), "fields", "//dd")
    assert f"{NAME}.csv" in texts(visitor.read(landing(admin, dataset, folder=NAME)), "name")
    assert texts(visitor.read("/file.xhtml", fileId=files[0]), "rows", "//td")[0].startswith(EVIL[:90])
    assert visitor.get(f"/download/file/{files[3]}").headers["Content-Security-Policy"].startswith("sandbox")
    describe(admin, files[0], description=f"{EVIL}.")
    assert EVIL in inert(Visitor(admin).get(landing(admin, dataset, version="DRAFT", tab="versions")))
    data(deaccession(admin, dataset, "2.0", deaccessionReason=EVIL))
    assert f"Reason: {EVIL}" in inert(visitor.get(landing(admin, dataset, version="2.0")))


def test_markup_in_a_file_name_is_refused(admin, dataset):
    assert admin.upload(f"datasets/{dataset}/add", "a.txt", label="<blink>.txt").status_code == 400


def test_markup_in_any_part_of_an_address_is_inert(admin, visitor):
    dataset = published(admin)
    parameters = {
        "/": "q fq",
        "/search": "q fq type sort page other",
        "/dataverse/root": "q",
        "/dataverse.xhtml": "alias id q",
        "/file.xhtml": "fileId",
        "/previewurl.xhtml": "token",
        "/invitation": "token",
        "/download/dataset": "persistentId id",
        landing(admin, dataset): "version tab folder after previewToken",
    }
    for address, names in parameters.items():
        for name in names.split():
            for text in (EVIL, f'title:"{EVIL[1:]}"'):
                url = visitor.base_url.join(address).copy_add_param(name, text)
                inert(visitor.get(url, follow_redirects=True))
    for start in ("", "dataverse/", "dataset/", "group/", "users/", "user/", "reuses/", "download/metadata/"):
        inert(visitor.get(f"/{start}<img src=x onerror=evil()>%0D%0A", follow_redirects=True))
    assert visitor.read("/search", q=f'"{EVIL[1:]}"').xpath("//input[@name='q']/@value") == [f'"{EVIL[1:]}"']


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("a < b & **c**", "<p>a &lt; b &amp; <strong>c</strong></p>"),
        ('<p id="main" class="notice" style="color:red">a</p><form><input></form>', "<p>a</p>"),
        ("<div>\n\n    <b>indented</b>", "<p><b>indented</b></p>"),
        ("# Title", "<h3>Title</h3>"),
        ('<a href=" JaVaScRiPt:evil()">a</a>', '<p><a rel="nofollow noopener ugc">a</a></p>'),
        (
            "![map](https://example.org/a.png)",
            '<p><a href="https://example.org/a.png" rel="nofollow noopener ugc">map</a></p>',
        ),
    ],
)
def test_a_description_keeps_only_harmless_markup(admin, visitor, written, shown):
    page = visitor.read(landing(admin, published(admin, dsDescription=[{"dsDescriptionValue": written}])))
    assert [html.tostring(part).decode().strip() for part in page.find_class("description")[0][0]] == [shown]


COSTLY = {
    "long": "**a**" * (limits.MARKUP_CHARACTERS // 5 + 1),
    "brackets": "![" * 5000,
    "nesting": "<div>" * 10_000,
    "table": "|a" * 200 + "\n" + "|-" * 200 + "\na" * 200,
    "reopened": "<p>" + "".join(f"<b id={number}>" for number in range(500)) + "</p><p>a" * 500,
}


@pytest.mark.parametrize("long", COSTLY.values(), ids=COSTLY)
def test_text_that_would_be_slow_to_format_shows_as_typed(admin, visitor, long):
    shown = visitor.read(landing(admin, published(admin, dsDescription=[{"dsDescriptionValue": long}])))
    assert texts(shown, "description") == [long.replace("\n", "")]
