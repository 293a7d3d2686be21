"""A tour of the user's graph comes back in that graph's nodes and edges."""

from itertools import pairwise

import networkx as nx
import osmium
import osmnx
import pytest
from matplotlib import pyplot

import cpp_gis
from tests.cli.test_docs import blocks
from tests.streets.sketch import LETTERS, at, number, osm_xml, way

# A block with a one-way side, a dead end, and a two-way loop.
WAYS = [way("ABE", "oneway=yes"), way("EDA"), way("DG"), way("EFIHE")]
FORMS = {
    "unsimplified": lambda graph: graph,
    "simplified": osmnx.simplify_graph,
    "projected": lambda graph: osmnx.project_graph(osmnx.simplify_graph(graph)),
    "undirected": lambda graph: osmnx.convert.to_undirected(osmnx.simplify_graph(graph)),
    "digraph": osmnx.convert.to_digraph,
    "named nodes": lambda graph: nx.relabel_nodes(graph, "n{}".format),
    "pairs as nodes": lambda graph: nx.relabel_nodes(graph, lambda node: divmod(node, 3)),
}


def graph_of(folder, *ways):
    (folder / "map.osm").write_text(osm_xml(*ways))
    return osmnx.graph_from_xml(folder / "map.osm", simplify=False)


def spelt(route):
    return "".join(LETTERS[node - number("A")] for node in route)


@pytest.fixture(scope="module")
def helsinki(tmp_path_factory):
    file = tmp_path_factory.mktemp("helsinki") / "streets.osm"
    sample = cpp_gis.sample_path("helsinki")
    nodes = {node.id for node in osmium.FileProcessor(sample, osmium.osm.NODE)}
    with osmium.BackReferenceWriter(file, sample) as writer:
        for item in osmium.FileProcessor(sample, osmium.osm.WAY):
            is_street = item.tags.get("highway") in ("primary", "secondary", "tertiary", "residential")
            if is_street and nodes.issuperset(node.ref for node in item.nodes):
                writer.add(item)
    return osmnx.truncate.largest_component(osmnx.graph_from_xml(file, simplify=False), strongly=True)


def assert_is_a_tour_of_every_edge(graph, routes, start):
    passed = [step for route in routes for step in pairwise(route)]
    assert all(graph.has_edge(*step) for step in passed)
    assert set(map(frozenset, passed)) == set(map(frozenset, graph.edges()))
    assert all(route[0] == route[-1] == start for route in routes)


@pytest.mark.parametrize("form", FORMS)
def test_the_route_is_a_path_of_every_form_of_graph(tmp_path, form):
    graph = FORMS[form](graph_of(tmp_path, *WAYS))
    start = list(graph)[1]
    assert_is_a_tour_of_every_edge(graph, cpp_gis.plan_tour(graph, start=start).node_routes(), start)


@pytest.mark.parametrize(
    "options", [{}, {"routes": 2}, {"demand": "1/km", "capacity": 0.15}], ids=["one", "two", "cut to loads"]
)
def test_from_a_node_within_a_street(tmp_path, options):
    graph = graph_of(tmp_path, *WAYS)
    routes = cpp_gis.plan_tour(graph, start=number("F"), **options).node_routes()
    assert len(routes) == options.get("routes", 1)
    assert_is_a_tour_of_every_edge(graph, routes, number("F"))


def test_routes_whose_numbers_have_gaps(tmp_path):
    graph = graph_of(tmp_path, *WAYS)
    nx.set_edge_attributes(graph, "7", "crew")
    routes = cpp_gis.plan_tour(graph, start=number("F"), assign="crew").node_routes()
    assert len(routes) == 1
    assert_is_a_tour_of_every_edge(graph, routes, number("F"))


def test_on_a_real_map_the_nodes_are_as_far_apart_as_the_tour_is_long(helsinki):
    start = list(helsinki)[100]
    plan = cpp_gis.plan_tour(helsinki, start=start, time_limit=1)
    (route,) = plan.node_routes()
    assert route[0] == route[-1] == start
    # OSMnx measures on a sphere.
    assert nx.path_weight(helsinki, route, "length") == pytest.approx(plan.summary.length_m, rel=0.005)


def test_each_passage_names_its_own_edge_among_parallel_ones(tmp_path):
    graph = osmnx.simplify_graph(graph_of(tmp_path, way("DE"), way("DABE"), way("DG"), way("EF")))
    tour = cpp_gis.plan_tour(graph).to_geodataframe()
    edges = [graph.edges[edge] for edge in zip(tour["u"], tour["v"], tour["key"], strict=True)]
    assert [edge["name"] for edge in edges] == tour["name"].tolist()
    assert set(tour["key"]) == {0, 1}
    assert tour["u"].tolist()[1:] == tour["v"].tolist()[:-1]


def test_an_open_tour_between_nodes_of_streets_that_were_read_before(tmp_path):
    streets = cpp_gis.read_streets(graph_of(tmp_path, way("ABCFI")))
    plan = cpp_gis.plan_tour(streets, start=number("I"), end=number("A"))
    assert spelt(plan.node_routes()[0]) == "IFCBA"
    assert plan.to_geodataframe()[["u", "v", "key"]].to_numpy().tolist() == [[number("I"), number("A"), None]]


def test_an_edge_in_which_the_tour_starts_counts_whole(tmp_path):
    graph = graph_of(tmp_path, way("ABEDA", "oneway=yes"))
    assert spelt(cpp_gis.plan_tour(graph, start=at(-50, 100)[::-1]).node_routes()[0]) == "ABEDAB"


def test_a_walk_against_an_edge_is_warned_of(tmp_path, caplog):
    graph = osmnx.simplify_graph(graph_of(tmp_path, way("ABC", "oneway=yes")))
    plan = cpp_gis.plan_tour(graph, profile="walk", start=number("A"))
    assert spelt(plan.node_routes()[0]) == "ACA"
    assert "against their direction" in caplog.text
    assert plan.to_geodataframe()["u"].tolist() == [number("A")] * 2


def test_a_stored_plan_of_a_graphml_file_has_the_nodes_that_osmnx_loads(tmp_path):
    osmnx.save_graphml(graph_of(tmp_path, *WAYS), tmp_path / "map.graphml")
    streets = cpp_gis.read_streets(tmp_path / "map.graphml")
    cpp_gis.plan_tour(streets, start=number("B")).save(tmp_path / "tour", "gpx")
    routes = cpp_gis.load_plan(tmp_path / "tour").node_routes()
    assert_is_a_tour_of_every_edge(osmnx.load_graphml(tmp_path / "map.graphml"), routes, number("B"))


def test_what_is_no_node_or_no_graph_is_an_error(tmp_path):
    graph = graph_of(tmp_path, *WAYS)
    with pytest.raises(cpp_gis.InputError, match="no node 99"):
        cpp_gis.plan_tour(graph, start=99)
    plan = cpp_gis.plan_tour(tmp_path / "map.osm")
    assert "u" not in plan.to_geodataframe()
    with pytest.raises(cpp_gis.InputError, match="did not come from a graph"):
        plan.node_routes()


def test_the_guide_ends_in_a_picture_of_the_route(helsinki, monkeypatch):
    graph = osmnx.simplify_graph(helsinki)
    monkeypatch.setattr(osmnx, "graph_from_place", lambda *_, **__: graph)
    shown = []
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gca()))
    names = {}
    exec(*blocks("docs/guides/osmnx.md", "python"), names)
    (line,) = shown[0].lines
    depot = graph.nodes[names["depot"]]
    assert line.get_xydata()[[0, -1]].tolist() == [[depot["x"], depot["y"]]] * 2
    assert len(line.get_xydata()) > graph.number_of_edges()
