import pytest
from lxml import etree

from exporters.xmlwriter import DECLARATION, Document, clean


def document(*, declaration: bool = False) -> Document:
    return Document("root", namespaces={"": "urn:main", "x": "urn:extra"}, declaration=declaration)


def test_exactly_the_characters_that_xml_forbids_are_removed() -> None:
    legal = [0x9, 0xA, 0xD, *range(0x20, 0xD800), *range(0xE000, 0xFFFE), *range(0x10000, 0x110000)]
    assert clean("a" + "".join(map(chr, range(0x110000)))) == "a" + "".join(map(chr, legal))


def test_text_and_attributes_are_cleaned_and_escaped() -> None:
    root = document()
    root.add("item", "a\x03<&>🌊", note='b\x00"\n\ud800c')
    (item,) = etree.fromstring(root.finish())
    assert (item.text, item.get("note")) == ("a<&>🌊", 'b"\nc')


@pytest.mark.parametrize("blank", ["", " \n", "\x03"])
def test_blank_values_are_left_out(blank: str) -> None:
    root = document()
    root.add("skipped", blank, note="set")
    root.child("kept", blank, note=blank)
    assert root.finish().endswith(b'"><kept/></root>')


def test_prefixes_apply_to_tags_and_attributes() -> None:
    root = document()
    root.add("x:item", "text", **{"xml:lang": "cy", "plain": "1"})
    assert b'<x:item xml:lang="cy" plain="1">text</x:item>' in root.finish()


@pytest.mark.parametrize("declaration", [True, False])
def test_flushing_does_not_change_the_document(declaration: bool) -> None:
    whole, flushed = document(declaration=declaration), document(declaration=declaration)
    pieces = [flushed.flush()]
    for text in ("één", "two"):
        whole.add("item", text)
        flushed.add("item", text)
        pieces += [flushed.flush(), flushed.flush()]
    expected = whole.finish()
    assert b"".join([*pieces, flushed.finish()]) == expected
    assert expected.startswith(DECLARATION) == declaration
