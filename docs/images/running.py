"""Draw running.png, the picture of docs/guides/running.md: python docs/images/running.py"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import cpp_gis
from cpp_gis.planning.earlier.done import read_done
from cpp_gis.planning.locate.link_index import LinkIndex

PICTURE = Path(__file__).with_suffix(".png")
START = (60.17, 24.945)
EARLIER_RUNS = {"monday": "60.1670,24.9410,250m", "friday": "60.1730,24.9505,250m"}


def main():
    """Plan the runs of the guide, and draw them."""
    streets = cpp_gis.read_streets(cpp_gis.sample_path("helsinki"), profile="walk")
    with tempfile.TemporaryDirectory() as runs:
        for day, circle in EARLIER_RUNS.items():
            cpp_gis.plan_tour(streets, around=circle).save(Path(runs, day), "gpx")
        is_done = read_done(LinkIndex(streets), [runs]).passes(by_direction=False).any(axis=1)
        tour = cpp_gis.plan_tour(
            streets, done=runs, start=START, routes=1, max_length="5km"
        ).to_geodataframe()
    links, is_street = streets.links, streets.links["role"] == "served"
    figure, ax = plt.subplots(figsize=(6, 7), layout="constrained")
    links[is_street & ~is_done].plot(ax=ax, color="#c8c5bd", linewidth=1.2, label="Still to run")
    links[is_street & is_done].plot(ax=ax, color="#e69f00", linewidth=2, label="Run before")
    tour[~tour["serve"]].plot(ax=ax, color="#56b4e9", linewidth=1.2, label="Next run: on the way")
    tour[tour["serve"]].plot(ax=ax, color="#00508c", linewidth=2.6, label="Next run: new streets")
    ax.plot(*START[::-1], "ko", markersize=8, label="Your door")
    ax.set_axis_off()
    ax.text(1, 0, streets.credit, transform=ax.transAxes, ha="right", fontsize=7, color="#555")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    figure.savefig(PICTURE, dpi=110)
    Image.open(PICTURE).convert("RGB").quantize(64).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
