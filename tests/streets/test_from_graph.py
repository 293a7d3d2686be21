import copy

import networkx as nx
import osmnx
import pytest

from cpp_gis import plan_tour
from cpp_gis.errors import InputError
from cpp_gis.streets.read import read_streets
from tests.streets.sketch import osm_xml, passages, place, way

# A block with a one-way side, a dead end, and a two-way loop.
WAYS = [way("ABE", "oneway=yes"), way("EDA"), way("DG"), way("EFIHE", "maxspeed=20 mph")]
PASSAGES = ["ABE", "AD", "DA", "DE", "DG", "ED", "EFIHE", "EHIFE", "GD"]


@pytest.fixture(scope="module")
def raw_graph(tmp_path_factory):
    file = tmp_path_factory.mktemp("graph") / "map.osm"
    file.write_text(osm_xml(*WAYS))
    graph = osmnx.graph_from_xml(file, simplify=False, retain_all=True)
    nx.set_node_attributes(graph, osmnx.stats.count_streets_per_node(graph), "street_count")
    return graph


FORMS = {
    "unsimplified": lambda graph: graph,
    "simplified": osmnx.simplify_graph,
    "projected": lambda graph: osmnx.project_graph(osmnx.simplify_graph(graph)),
    "undirected": lambda graph: osmnx.convert.to_undirected(osmnx.simplify_graph(graph)),
    "digraph": osmnx.convert.to_digraph,
    "edge table": lambda graph: osmnx.graph_to_gdfs(osmnx.simplify_graph(graph), nodes=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_graph_gives_the_same_links(raw_graph, form):
    streets = read_streets(FORMS[form](raw_graph))
    assert passages(streets) == PASSAGES
    assert streets.links["length_m"].sum() == pytest.approx(900, abs=0.1)
    assert set(streets.links["role"]) == {"served"}
    assert streets.links.set_index("name")["forward_kmh"]["EFIHE"] == pytest.approx(32.19, abs=0.01)


@pytest.mark.parametrize("form", ["unsimplified", "simplified", "projected", "undirected"])
def test_graphml_gives_the_same_links(raw_graph, tmp_path, form):
    osmnx.save_graphml(FORMS[form](raw_graph), tmp_path / "map.graphml")
    assert passages(read_streets(tmp_path / "map.graphml")) == PASSAGES


def test_a_graph_with_one_edge_for_each_two_way_street(tmp_path, monkeypatch):
    monkeypatch.setattr("osmnx.settings.all_oneway", True)
    (tmp_path / "map.osm").write_text(osm_xml(way("EBA", "oneway=-1"), *WAYS[1:]))
    assert passages(read_streets(osmnx.graph_from_xml(tmp_path / "map.osm", simplify=False))) == PASSAGES


def test_one_ways_bind_all_but_walkers(raw_graph):
    assert passages(read_streets(raw_graph, profile="bike")) == PASSAGES
    assert passages(read_streets(raw_graph, profile="walk")) == sorted([*PASSAGES, "EBA"])


def test_the_graph_is_left_as_it_was(raw_graph):
    before = copy.deepcopy(raw_graph)
    read_streets(raw_graph)
    assert nx.utils.graphs_equal(raw_graph, before)


def graph_of(*edges):
    graph = nx.MultiDiGraph(edges, crs="EPSG:4326")
    for node, attributes in graph.nodes(data=True):
        attributes["x"], attributes["y"] = place(node)
    return graph


def test_lists_become_text(tmp_path):
    tags = {
        "name": ["Oak Road", "Elm Road"],
        "osmid": [7, 8],
        "maxspeed": ["50", "40"],
        "highway": ["primary"],
    }
    graph = graph_of(("A", "B", tags))
    osmnx.save_graphml(graph, tmp_path / "map.graphml")
    for source in (graph, tmp_path / "map.graphml"):
        link = read_streets(source).links.iloc[0]
        assert list(link[["name", "source_id", "forward_kmh"]]) == ["Elm Road / Oak Road", "7;8", 40]


def test_opposite_one_way_streets_stay_two_links():
    graph = graph_of(("A", "B", {"osmid": 1, "oneway": True}), ("B", "A", {"osmid": 2, "oneway": True}))
    assert len(read_streets(graph).links) == 2


def test_one_way_edges_that_meet_head_on_are_not_joined():
    assert passages(read_streets(graph_of(("A", "B", {}), ("C", "B", {})))) == ["AB", "CB"]


def test_a_lone_ring_is_one_loop():
    assert passages(read_streets(graph_of(*[(a, b, {}) for a, b in ("AB", "BE", "ED", "DA")]))) == ["ABEDA"]


@pytest.mark.parametrize(
    ("graph", "message"), [(nx.MultiDiGraph(), "no edges"), (nx.path_graph(2), "no coordinates")]
)
def test_a_graph_that_is_no_map_is_an_error(graph, message):
    with pytest.raises(InputError, match=message):
        read_streets(graph)


@pytest.mark.parametrize("order", [["AB", "BA"], ["BA", "AB"]])
def test_forward_means_along_the_way_whichever_edge_comes_first(order):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for node in order[0]:
        graph.add_node(node, x=place(node)[0], y=place(node)[1])
    for edge in order:
        graph.add_edge(*edge, oneway=False, reversed=edge == "BA", **{"maxspeed:forward": "70"})
    link = read_streets(graph).links.iloc[0]
    assert (link.geometry.coords[0], link.forward_kmh, link.backward_kmh) == (place("A"), 70, 30)


def test_a_truck_is_told_what_a_graph_cannot_keep_it_from():
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((node, {"x": place(node)[0], "y": place(node)[1]}) for node in "AB")
    graph.add_edges_from(["AB", "BA"], hgv="no", maxweight="40")
    no_limits, ban = plan_tour(graph, profile="truck", height=4, weight=26).warnings
    assert "have no maxheight, so" in no_limits
    assert "avoid='hgv=no'" in ban
    assert not plan_tour(graph, profile="truck", weight=26, allow="hgv=no").warnings


def fast_road_graph(**tags):
    """From A to B it is 100 m by a fast road, and 300 m by streets."""
    ways = [("A", "B", tags), *((a, b, {"highway": "residential"}) for a, b in ("AD", "DE", "EB"))]
    return graph_of(*ways, *((b, a, tags) for a, b, tags in ways))


@pytest.mark.parametrize("form", [lambda graph: graph, lambda graph: osmnx.graph_to_gdfs(graph, nodes=False)])
@pytest.mark.parametrize("profile", ["walk", "bike"])
@pytest.mark.parametrize("highway", ["trunk", ["primary", "trunk_link"], "motorway"])
def test_walkers_and_cyclists_are_kept_off_fast_roads(form, profile, highway):
    plan = plan_tour(form(fast_road_graph(highway=highway)), profile=profile, u_turn_penalty=0)
    assert (plan.summary.served_m, plan.summary.length_m) == pytest.approx((300, 600), abs=0.1)
    assert any("trunk" in warning or "motorway" in warning for warning in plan.warnings)


@pytest.mark.parametrize(
    ("tags", "options"),
    [({}, {}), ({"sidewalk": "both"}, {"profile": "walk"}), ({}, {"serve": "highway=trunk,residential"})],
)
def test_a_trunk_road_is_served_by_car_along_its_pavement_or_when_named(tags, options):
    options = {"profile": "walk" if options else "drive"} | options
    plan = plan_tour(fast_road_graph(highway="trunk", **tags), **options)
    assert plan.summary.served_m == pytest.approx(400, abs=0.1)
