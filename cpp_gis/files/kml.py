"""What GDAL does not give of a KML file: its addresses, and a folder together with those inside it."""

from collections.abc import Iterator
from xml.dom import minidom
from xml.parsers.expat import ExpatError


def folder_names(text: str) -> list[str]:
    """List the distinct names of the folders. My Maps makes one of each layer."""
    names = (_text_of(folder, "name") for folder in _parsed(text).getElementsByTagName("Folder"))
    return list(dict.fromkeys(filter(None, names)))


def prepared(text: str, folder: str | None = None) -> str:
    """Rewrite a file so that addresses are a column. With a folder's name, leave out all outside it."""
    if folder is None and "<address" not in text:
        return text
    document = _parsed(text)
    for placemark in document.getElementsByTagName("Placemark"):
        if folder is not None and folder not in _folders_around(placemark):
            assert placemark.parentNode
            placemark.parentNode.removeChild(placemark)
        elif address := _text_of(placemark, "address"):
            _set_address(document, placemark, address)
    assert document.documentElement
    return document.documentElement.toxml()


def _parsed(text: str) -> minidom.Document:
    try:
        return minidom.parseString(text)
    except ExpatError as error:
        raise ValueError(error) from error


def _child(element: minidom.Element, tag: str) -> minidom.Element | None:
    children = (child for child in element.childNodes if isinstance(child, minidom.Element))
    return next((child for child in children if child.tagName == tag), None)


def _text_of(element: minidom.Element, tag: str) -> str:
    child = _child(element, tag)
    parts = child.childNodes if child else ()
    return " ".join("".join(part.data for part in parts if isinstance(part, minidom.Text)).split())


def _folders_around(placemark: minidom.Element) -> Iterator[str]:
    outer = placemark.parentNode
    while isinstance(outer, minidom.Element):
        if outer.tagName == "Folder":
            yield _text_of(outer, "name")
        outer = outer.parentNode


def _set_address(document: minidom.Document, placemark: minidom.Element, address: str) -> None:
    """Add the column, unless the sheet that the placemark was imported from had one of that name."""
    fields = (*placemark.getElementsByTagName("Data"), *placemark.getElementsByTagName("SimpleData"))
    if any(field.getAttribute("name").lower() == "address" for field in fields):
        return
    columns = _child(placemark, "ExtendedData") or document.createElement("ExtendedData")
    placemark.appendChild(columns)
    field = columns.appendChild(document.createElement("Data"))
    field.setAttribute("name", "address")
    field.appendChild(document.createElement("value")).appendChild(document.createTextNode(address))
