import gzip
from math import inf, nan

import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.streets.samples import worked_example_path

INSTANCE = """NOMBRE : tiny
COMENTARIO : añadido
VERTICES : 3
RISTAS_REQ : 2
ARISTAS_NOREQ :    1
LISTA_ARISTAS_REQ :
(  2,  1)   coste   69    62
(2, 3) coste 5 99999999
LISTA_ARISTAS_NOREQ :
(3, 1) coste 7 7
 COORDENADAS DE LOS VERTICES:
   1   653   993
"""


CAPACITATED = """NAME : tiny
REQ_EDGES : 1
REQ_ARCS : 1
NOREQ_EDGES : 1
CAPACITY : 10
DUMPING_COST : 3
MAX_TRIP : 99
LIST_REQ_EDGES :
(-1,0)  serv_cost 20  trav_cost 2 demand 6
LIST_NOREQ_EDGES :
(0,2)  cost 4
LIST_REQ_ARCS :
(2,-1)  serv_cost 30  trav_cost 5 demand 7
DEPOT : -1
DUMPING_SITES : 0,2
"""


def read(folder, content, columns=None):
    (folder / "graph").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_edge_list(folder / "graph", columns)


def test_the_worked_example():
    edges = read_edge_list(worked_example_path())
    assert (len(edges.tails), edges.forward_cost.sum(), set(edges.backward_cost)) == (14, 224, {inf})
    assert list(edges.tails[1::2]) == list(edges.heads[::2])


def test_all_columns(tmp_path):
    edges = read(
        tmp_path,
        "Source,Target,Cost (min),One-Way,reverse_cost,service cost,REQUIRED\n"
        "a,b,1,,,,\nb,c,2,TRUE,,9,no\nc,NA,3,no,4,,yes\nNA,a,5,-1,,,1\n",
    )
    assert (list(edges.tails), edges.depot) == (["a", "b", "c", "NA"], "a")
    assert list(edges.forward_cost) == [1, 2, 3, inf]
    assert list(edges.backward_cost) == [1, inf, 4, 5]
    assert list(edges.service_cost) == pytest.approx([nan, 9, nan, nan], nan_ok=True)
    assert list(edges.required) == [True, False, True, True]


def test_a_node_is_the_same_however_it_was_typed(tmp_path):
    edges = read(tmp_path, "from,to,cost\nBe\u0301,１,5\n1,B\u00e9,5")
    assert list(edges.tails) == list(edges.heads[::-1]) == ["B\u00e9", "1"]


def test_nodes_are_numbers_only_if_nothing_is_lost(tmp_path):
    assert list(read(tmp_path, "from to cost\n1 2 5\n2.0 1 5").tails) == [1, 2]
    assert list(read(tmp_path, "from,to,cost\n01,1,5").tails) == ["01"]


@pytest.mark.parametrize(
    ("delimiter", "cells", "costs"),
    [
        (";", ["1,5", "2"], [1.5, 2]),
        (";", ["1,250", "2"], [1.25, 2]),
        (";", ["1.250", "2,5"], [1250, 2.5]),
        (";", ["1.250,5", "1 250"], [1250.5, 1250]),
        (";", ["1.250", "2.5"], [1.25, 2.5]),
        (",", ["１２．５", "2"], [12.5, 2]),
        (",", ["1.250", "1e3"], [1.25, 1000]),
        (",", ['"1,250"', "2.5"], [1250, 2.5]),
        (",", ['"0,250"', "inf"], [0.25, inf]),
    ],
)
def test_decimal_marks_and_grouping(tmp_path, delimiter, cells, costs):
    rows = [("from", "to", "cost"), *(("a", "b", cell) for cell in cells)]
    assert list(read(tmp_path, "\n".join(map(delimiter.join, rows))).forward_cost) == costs


def test_an_unknown_column_is_a_warning(tmp_path, caplog):
    read(tmp_path, "id,from,to,cost,onway\n1,a,b,1,yes")
    assert "not used: onway." in caplog.text


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_benchmark_instance(tmp_path, pack):
    edges = read(tmp_path, pack(INSTANCE.encode("latin-1")))
    assert (list(edges.tails), list(edges.heads), edges.depot) == ([2, 2, 3], [1, 3, 1], 1)
    assert (list(edges.forward_cost), list(edges.backward_cost)) == ([69, 5, 7], [62, inf, 7])
    assert list(edges.required) == [True, True, False]


def test_a_capacitated_instance(tmp_path):
    edges = read(tmp_path, CAPACITATED)
    assert (list(edges.tails), list(edges.required)) == ([-1, 2, 0], [True, True, False])
    assert (list(edges.forward_cost), list(edges.backward_cost)) == ([2, 5, 4], [2, inf, 4])
    assert (list(edges.service_cost[:2]), list(edges.demand)) == ([20, 30], [6, 7, 0])
    assert (edges.depot, edges.capacity, edges.dumps, edges.dumping_cost, edges.max_cost) == (
        -1,
        10,
        (0, 2),
        3,
        99,
    )


def test_named_columns_win_over_known_ones(tmp_path):
    edges = read(
        tmp_path, "A,B,cost,length,kg\nx,y,1,2,3", {"from": "a", "to": "B", "cost": "length", "demand": "kg"}
    )
    assert (list(edges.tails), list(edges.forward_cost), list(edges.demand)) == (["x"], [2], [3])


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("from,to,cost\na,b,1", {"price": "cost"}, "no field price"),
        ("from,to,cost\na,b,1", {"demand": "kg"}, "columns from, to, cost, kg"),
        (INSTANCE, {"cost": "x"}, "has no columns"),
    ],
)
def test_bad_named_columns(tmp_path, content, columns, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, columns)


def test_the_two_rows_of_an_osmnx_street_are_one_link(tmp_path):
    # Two streets join the same nodes, the longer made of two ways, and a one-way leads back.
    rows = [
        "1,2,0,7,False,3",
        '1,2,1,"[8, 9]",False,5.1',
        '2,1,1,"[9, 8]",False,5.1000000000001',
        "2,1,0,7,False,3",
    ]
    edges = read(tmp_path, "\n".join(["u,v,key,osmid,oneway,length", *rows, "2,1,2,6,True,3"]))
    assert list(edges.required) == [True, True, False, False, True]
    assert list(edges.backward_cost) == pytest.approx([3, 5.1, inf, inf, inf])


def test_a_negative_cost_of_pgrouting_forbids_its_direction(tmp_path, caplog):
    edges = read(tmp_path, "source,target,cost,reverse_cost\n1,2,3,-1\n2,3,-1,4\n3,1,-1,-1")
    assert (list(edges.forward_cost), list(edges.backward_cost)) == ([3, inf, inf], [inf, 4, inf])
    assert list(edges.required) == [True, True, False] and "negative: 4." in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,1\nb,c,2", "from, to and cost"),
        ("from,to,cost\na,b,1\nb,c,far", "row 3, column 'cost': 'far'"),
        ("from,to,cost\na,b,nan", "row 2"),
        ("from,to,cost\na,b,-1", "row 2.*negative"),
        ("from,to,cost\na,b,", "row 2.*missing"),
        ("from,to,cost\n1,#N/A,1", "row 2, column 'to'.*the error #N/A"),
        ("from,to,cost\n1.23457E+11,2,1", "row 2, column 'from'.*rounded"),
        ("from,to,cost\na,,1", "row 2, column 'to'"),
        ("from,to,cost,oneway\na,b,1,maybe", "row 2.*'maybe'"),
        ("from,to,cost,required\na,b,1,x\nb,c,1,", "row 3.*yes or no"),
        ('from,to,cost\na,b,"1,250"', "1.25 or 1250"),
        ("from;to;cost\na;b;1.250", "1.25 or 1250"),
        (INSTANCE.partition("(2, 3)")[0], "1 links under REQ, not 2"),
        (INSTANCE.replace("coste 7 7", "coste 7"), "line 10"),
        ("from,to,cost,demand\na,b,1,-2", "row 2.*demand cannot be negative"),
        (CAPACITATED.replace("DEPOT : -1", ""), "no DEPOT"),
        (CAPACITATED.replace("CAPACITY : 10", "CAPACITY : much"), "CAPACITY is 'much'"),
        (CAPACITATED.replace("REQ_ARCS : 1", "REQ_ARCS : 3"), "1 links under REQ_ARCS, not 3"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
