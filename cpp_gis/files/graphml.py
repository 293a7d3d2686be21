"""GraphML as OSMnx saves it, with lists and geometry written as text."""

import ast
import warnings
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import shapely

from cpp_gis.files.opening import damaged, text_chunks


def read_graphml(file: Path) -> Any:
    """Read a NetworkX multigraph. Unlike OSMnx's own loader, this takes any node ids and one-way values."""
    import networkx as nx

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = nx.parse_graphml("".join(text_chunks(file)), force_multigraph=True)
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
