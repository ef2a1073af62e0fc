"""Writes the XML of every exporter, so that no deposited text can make a document ill-formed."""

import re
from collections.abc import Iterable, Mapping

from lxml import etree

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>'

_XML = "http://www.w3.org/XML/1998/namespace"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"

# XML 1.0 has no way to write these, not even as character references.
_ILLEGAL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    """The text without the characters that XML forbids, and without white space at either end."""
    return _ILLEGAL.sub("", text).strip()


class _Names(dict[str, str]):
    """Turns `tag` and `prefix:tag` into lxml's `{namespace}tag`."""

    def __init__(self, namespaces: Mapping[str, str]) -> None:
        self._namespaces = {"": "", "xml": _XML, "xsi": _XSI, **namespaces}

    def __missing__(self, name: str) -> str:
        prefix, _, local = name.rpartition(":")
        self[name] = qualified = f"{{{self._namespaces[prefix]}}}{local}"
        return qualified


class Element:
    """An element being written. Text and attribute values are cleaned, and blank attributes are left out."""

    __slots__ = ("_element", "_names")

    def __init__(self, element: etree._Element, names: _Names) -> None:
        self._element = element
        self._names = names

    def child(self, tag: str, text: str = "", /, **attributes: str) -> "Element":
        """Append an element, even an empty one, and return it."""
        return Element(self._append(tag, clean(text), attributes), self._names)

    def add(self, tag: str, text: str, /, **attributes: str) -> None:
        """Append an element unless its text is blank."""
        if text := clean(text):
            self._append(tag, text, attributes)

    def add_each(self, tag: str, texts: Iterable[str], /, **attributes: str) -> None:
        for text in texts:
            self.add(tag, text, **attributes)

    def drop_empty_children(self) -> None:
        """Remove the children that were opened and then got no text, attribute or child."""
        for child in list(self._element):
            if not (len(child) or child.text or child.attrib):
                self._element.remove(child)

    def _append(self, tag: str, text: str, attributes: Mapping[str, str]) -> etree._Element:
        element = etree.SubElement(self._element, self._names[tag])
        if text:
            element.text = text
        if attributes:
            self._set(element, attributes)
        return element

    def _set(self, element: etree._Element, attributes: Mapping[str, str]) -> None:
        for name, value in attributes.items():
            if value := clean(value):
                # Unlike a tag, an attribute without a prefix is in no namespace.
                element.set(self._names[name] if ":" in name else name, value)


class Document(Element):
    """A root element. `finish` returns it as UTF-8; a long one is given out on the way with `flush`.

    `namespaces` maps prefixes to URIs, with "" for the default namespace. `schema` is the location of the
    XSD for the root's namespace.
    """

    __slots__ = ("_end_tag", "_head", "_start_tag")

    def __init__(
        self,
        tag: str,
        /,
        *,
        namespaces: Mapping[str, str],
        schema: str = "",
        declaration: bool = False,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        names = _Names(namespaces)
        declared = {**namespaces, "xsi": _XSI} if namespaces else {}
        prefixes = {prefix or None: uri for prefix, uri in declared.items()}
        # The stubs do not know that None stands for the default namespace.
        root = etree.Element(names[tag], nsmap=prefixes)  # type: ignore[arg-type]
        super().__init__(root, names)
        if schema:
            self._set(root, {"xsi:schemaLocation": f"{etree.QName(root).namespace} {schema}"})
        self._set(root, attributes or {})
        root.text = ""  # makes lxml write <a></a> rather than <a/>
        self._start_tag, opening, name = self._serialize().rpartition(b"</")
        self._end_tag = opening + name
        self._head = DECLARATION + self._start_tag if declaration else self._start_tag

    def flush(self) -> bytes:
        """Return what was written since the last call, and drop it from memory. Those elements are then closed."""
        # Serialized on their own, the children would each repeat the root's namespace declarations.
        piece = self._head + self._serialize()[len(self._start_tag) : -len(self._end_tag)]
        self._head = b""
        del self._element[:]
        return piece

    def finish(self) -> bytes:
        """Return the rest of the document."""
        return self.flush() + self._end_tag

    def _serialize(self) -> bytes:
        return etree.tostring(self._element, encoding="UTF-8", xml_declaration=False)
