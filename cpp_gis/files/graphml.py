"""GraphML as OSMnx saves it, with lists and geometry written as text."""

import ast
import re
import warnings
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import shapely

from cpp_gis.files.opening import damaged, text_chunks

_NODE_ID = re.compile(r"""<node\b[^>]*?\bid=["']([^"']*)""")
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,18}")


def read_graphml(file: Path) -> Any:
    """Read a NetworkX multigraph. Unlike OSMnx's own loader, this takes any node ids and one-way values."""
    import networkx as nx

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            text = "".join(text_chunks(file))
            # OSMnx's own loader gives whole numbers, and routes are to fit the graph that it loads.
            is_numbered = all(map(_WHOLE_NUMBER.fullmatch, _NODE_ID.findall(text) or [""]))
            graph = nx.parse_graphml(text, node_type=int if is_numbered else str, force_multigraph=True)
            for *_, attributes in graph.edges(data=True):
                attributes.update({key: _restore(key, value) for key, value in attributes.items()})
    except (
        nx.NetworkXError,
        ParseError,
        shapely.errors.ShapelyError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        raise damaged(file, "GraphML", error) from error
    return graph


def _restore(key: str, value: Any) -> Any:
    if key == "geometry":
        return shapely.from_wkt(value) if value else None
    if isinstance(value, str) and value.startswith("["):
        try:
            return ast.literal_eval(value)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return value
    return value
