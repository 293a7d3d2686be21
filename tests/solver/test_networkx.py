"""Plain graphs from NetworkX."""

import networkx as nx
import pytest

from cpp_gis import InputError, Problem, solve

# A triangle of 12, and a dead end of 2.
EDGES = [("A", "B", 3), ("B", "C", 4), ("C", "A", 5), ("C", "D", 2)]


def weighted(kind, edges=EDGES, weight="weight"):
    graph = kind()
    graph.add_weighted_edges_from(edges, weight)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_an_undirected_edge_is_two_way(kind):
    assert solve(Problem.from_networkx(weighted(kind))).cost == 16


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_a_directed_edge_is_an_arc(kind):
    # To come to C a second time, the tour must pass A and B again.
    graph = weighted(kind, [*EDGES, ("D", "A", 1)], "length")
    assert solve(Problem.from_networkx(graph, "length")).cost == 15 + 7


def test_an_edge_without_the_weight_costs_1():
    graph = weighted(nx.Graph)
    graph.add_edge("D", "E")
    assert solve(Problem.from_networkx(graph)).cost == 18
    assert solve(Problem.from_networkx(graph, weight=None)).cost == 7


def test_links_are_in_the_order_of_the_edges_and_keep_their_labels():
    graph = nx.grid_2d_graph(2, 3)
    problem = Problem.from_networkx(graph, start=(1, 2), end=(0, 0))
    assert list(zip(problem.tails, problem.heads, strict=True)) == list(graph.edges)
    tour = solve(problem)
    assert (problem.tails if tour.forward[0] else problem.heads)[tour.links[0]] == (1, 2)
    assert tour.cost == 9


@pytest.mark.parametrize(
    ("required", "cost"),
    [("is_wanted", 4), ([("D", "C", 0)], 4), ([("D", "C", 1)], 9), ({("D", "C"), ("A", "B")}, 21)],
)
def test_required_edges_by_attribute_or_by_list(required, cost):
    graph = weighted(nx.MultiGraph, [*EDGES, ("C", "D", 7)])
    graph.edges["C", "D", 0]["is_wanted"] = True
    assert solve(Problem.from_networkx(graph, required=required)).cost == cost


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (EDGES, {}, "not a list"),
        (nx.Graph([(1, "1")]), {}, "convert_node_labels_to_integers"),
        (nx.Graph([(frozenset("a"), frozenset("b"))]), {}, "cannot be sorted"),
        (weighted(nx.Graph), {"required": "wanted"}, "No edge has the attribute 'wanted'"),
        (weighted(nx.DiGraph), {"required": [("B", "A")]}, "is not in the graph"),
        (weighted(nx.Graph, [("A", "B", -1)]), {}, "negative"),
    ],
)
def test_a_fault_is_named(graph, options, message):
    with pytest.raises(InputError, match=message):
        Problem.from_networkx(graph, **options)
