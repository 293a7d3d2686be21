"""A tour against a line layer, whose ends may have been moved a little to join them."""

from collections import defaultdict

import numpy as np
import pyproj
import shapely

from tests.checker.raw_map import degrees

JOINED_M = 0.6  # half a metre, and the rounding of coordinates


def layer_faults(written, layer, oneway):
    """`layer` is a GeoDataFrame indexed by feature id. `oneway` gives each feature 1, -1 or 0."""
    flat = layer.estimate_utm_crs()
    to_metres = pyproj.Transformer.from_crs(4326, flat, always_xy=True).transform
    features = dict(
        zip(map(str, layer.index), zip(layer.to_crs(flat).geometry, oneway, strict=True), strict=True)
    )
    passages = [line for route in written.routes for line in route]

    accounted = defaultdict(list)
    for line in passages + written.unserved:
        feature, direction = features[line.way]
        path = shapely.LineString([to_metres(*degrees(point)) for point in line.points])
        if not feature.buffer(JOINED_M).covers(path):
            yield f"{line} is not on the map"
        elif "serve" in line.properties and direction * _progress(feature, path) < 0:
            yield f"way {line.way} is driven backwards"
        if line.properties.get("serve", True):
            accounted[line.way].append(path)

    everything = shapely.STRtree([path for paths in accounted.values() for path in paths])
    for way, (feature, _) in features.items():
        if sum(path.length for path in accounted[way]) > feature.length + 2 * JOINED_M * len(accounted[way]):
            yield f"way {way} is served or reported more than once"
        # A duplicate is accounted for by its twin.
        points = shapely.points(shapely.get_coordinates(feature.segmentize(5)))
        if len(set(everything.query(points, "dwithin", JOINED_M)[0])) < len(points):
            yield f"way {way} is neither served nor reported"


def _progress(feature, path):
    """Return 1 if the middle of a path runs along the feature, and -1 if against it."""
    before, after = shapely.line_interpolate_point(path, [0.49, 0.51], normalized=True)
    return np.sign(feature.project(after) - feature.project(before))
