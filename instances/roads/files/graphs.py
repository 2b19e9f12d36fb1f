"""NetworkX's two forms of a graph, GraphML and node-link JSON."""

from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...errors import InputError
from ...formats.json_documents import parse_json
from ...support import validation as valid
from ...support.files import read_text

Attributes = dict[str, Any]


class Graph(NamedTuple):
    """Each node has an `id`, and each edge a `source` and a `target`."""

    attributes: Attributes
    is_directed: bool
    nodes: list[Attributes]
    edges: list[Attributes]


def read_node_link(path: Path) -> Graph:
    document = parse_json(read_text(path))
    keys = document if isinstance(document, dict) else {}
    # NetworkX renamed "links" in version 3.4.
    edges = "edges" if "edges" in keys else "links"
    if "nodes" not in keys or edges not in keys:
        raise InputError("is JSON, but no graph: expected the lists 'nodes' and 'edges' or 'links'")
    records = valid.list_of(valid.instance_of(dict))
    attributes = document.get("graph")
    return Graph(
        attributes if isinstance(attributes, dict) else {},
        valid.checked("directed", document.get("directed", True), valid.flag),
        list(valid.checked("nodes", document["nodes"], records)),
        list(valid.checked(edges, document[edges], records)),
    )


def read_graphml(path: Path) -> Graph:
    graph = Graph({}, True, [], [])
    names: dict[str | None, str] = {}
    defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
    try:
        for _, element in ElementTree.iterparse(path):
            tag = _tag(element)
            if tag == "key":
                name = names[element.get("id")] = element.get("attr.name", "")
                for default in (part for part in element if _tag(part) == "default"):
                    defaults.get(element.get("for", ""), {})[name] = default.text
            elif tag in defaults:
                data = {names.get(d.get("key"), ""): d.text for d in element if _tag(d) == "data"}
                record = defaults[tag] | data | element.attrib
                if tag == "graph":
                    is_directed = element.get("edgedefault") != "undirected"
                    return graph._replace(attributes=record, is_directed=is_directed)
                (graph.nodes if tag == "node" else graph.edges).append(record)
                element.clear()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"is not GraphML that can be read ({error})") from None
    raise InputError("is GraphML without a graph")


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
