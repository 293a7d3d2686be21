"""Benchmark instances in plain columns, and headers that miscount."""

import pytest

from cpp_gis.errors import InputError
from tests.files.test_edge_lists import read

COLUMNS = """NAME : sample
VERTICES : 4
DEPOT : 1
REQUIRED EDGES : 2
NON-REQUIRED EDGES : 1
VEHICLES : 2
CAPACITY : 6
TOTAL COST OF REQUIRED EDGES : 5
NODES       COST         DEMAND
1   2   4       0
2   3   2       3
3   4   3       5
END
"""


def test_in_plain_columns_the_links_with_a_demand_are_required(tmp_path, caplog):
    edges = read(tmp_path, COLUMNS)
    assert (list(edges.tails), list(edges.heads)) == ([2, 3, 1], [3, 4, 2])
    assert (list(edges.required), list(edges.demand)) == ([True, True, False], [3, 5, 0])
    assert list(edges.forward_cost) == list(edges.backward_cost) == [2, 3, 4]
    assert (edges.depot, edges.capacity, caplog.text) == (1, 6, "")


def test_plain_columns_with_the_line_ends_of_an_old_mac(tmp_path):
    assert list(read(tmp_path, COLUMNS.replace("\n", "\r")).demand) == [3, 5, 0]


@pytest.mark.parametrize("count", [1, 3])
def test_a_header_that_is_off_by_one_is_a_warning(tmp_path, caplog, count):
    edges = read(tmp_path, COLUMNS.replace("\nREQUIRED EDGES : 2", f"\nREQUIRED EDGES : {count}"))
    assert len(edges.tails) == 3
    assert f"lists 2 links under REQ, not {count}" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (COLUMNS.partition("3   4")[0], "1 links under REQ, not 2"),
        (COLUMNS.replace("\nREQUIRED EDGES : 2", "\nREQUIRED EDGES : 4"), "2 links under REQ, not 4"),
        (COLUMNS.replace("3       5", "3"), "line 12 is not two nodes"),
    ],
)
def test_an_instance_that_has_lost_links_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
