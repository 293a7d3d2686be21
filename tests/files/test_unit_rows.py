import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.files.points import read_points
from cpp_gis.files.vehicles import read_vehicles
from cpp_gis.options.loads import Amount


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        (tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize("units", [",t,h,km,", "-,[t],(hours),km,-", "text,tonnes,h,km,vehicles"])
def test_a_row_of_units_gives_a_fleet_its_units(table, units):
    [van], warnings = read_vehicles(table("name,capacity,max_time,max_length,count", units, "Van,3,8,40,2"))
    assert (van.capacity, van.max_time_s, van.max_length_m, van.count) == (Amount(3, "t"), 28800, 40000, 2)
    assert warnings == []


def test_a_vehicle_may_be_called_like_a_unit(table):
    rows, _ = read_vehicles(table("name,capacity", "L,", "XL,8t"))
    assert [row.name for row in rows] == ["L", "XL"]


@pytest.mark.parametrize(
    "lines",
    [
        ("Capacity (bins)", "120"),
        ("Capacity [Parcels]", "120 parcels"),
        ("capacity_bins", "120"),
        ("capacity", "120 bins"),
        ("capacity", "bins", "120"),
    ],
)
def test_a_capacity_may_count_things(table, lines):
    [vehicle], warnings = read_vehicles(table(*lines))
    assert (vehicle.capacity, warnings) == (Amount(120), [])


def test_a_unit_that_is_not_known_is_warned_of(table):
    [vehicle], [warning] = read_vehicles(table("Capacity (cubic yards)", "20"))
    assert vehicle.capacity == Amount(20)
    assert "'cubic yards' is none of the units" in warning


@pytest.mark.parametrize(
    "lines", [("Capacity (1000 kg)", "8"), ("Capacity (x100)", "8"), ("capacity", "8 tons")]
)
def test_a_scale_or_a_stray_unit_is_not_dropped(table, lines):
    with pytest.raises(InputError, match="row 2, column"):
        read_vehicles(table(*lines))


def test_the_unit_of_a_stops_weight_joins_its_name(table):
    sheet = read_points(table("lat,lon,weight", "deg,deg,lb", "48,11,5"))
    assert sheet.rows.to_dict("records") == [{"lat": "48", "lon": "11", "weight (lb)": "5"}]


def test_an_edge_list_may_have_a_row_of_units(table):
    assert read_edge_list(table("from,to,length", ",,m", "s,t,5")).tails.tolist() == ["s"]
