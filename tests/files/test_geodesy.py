import numpy as np
import pytest
import shapely

from cpp_gis.files.areas import read_area
from cpp_gis.files.geodesy import LocalProjection, lengths_m

METRES_PER_DEGREE_ON_EQUATOR = 111_319.49


def test_lengths_go_the_short_way_round():
    lines = [shapely.LineString([(0, 0), (0.5, 0), (1, 0)]), shapely.LineString([(179.5, 0), (-179.5, 0)])]
    assert lengths_m(lines) == pytest.approx([METRES_PER_DEGREE_ON_EQUATOR] * 2)
    assert len(lengths_m([])) == 0


@pytest.mark.parametrize(
    "ends", [[(11, 48), (11.1, 48.1)], [(179.99, -17), (-179.99, -17)], [(0, 89.99), (170, 89.99)]]
)
def test_the_projection_keeps_lengths_and_can_be_undone(ends):
    line = shapely.LineString(ends)
    projection = LocalProjection.around(line)
    flat = projection.to_metres(line)
    assert flat.length == pytest.approx(lengths_m(line)[0], rel=1e-5)
    assert np.allclose(projection.to_degrees(flat).coords, ends, atol=1e-6)


def test_an_area_across_180_degrees_is_one_piece_when_projected():
    area = read_area("179.99,-0.01,-179.99,0.01")
    flat = LocalProjection.around(area).area_to_metres(area)
    assert flat.geom_type == "Polygon"
    assert flat.area == pytest.approx((0.02 * METRES_PER_DEGREE_ON_EQUATOR) ** 2, rel=0.01)
