"""Draw courier.png, the picture of docs/guides/courier.md: python docs/images/courier.py"""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import cpp_gis

PICTURE = Path(__file__).with_suffix(".png")


def main():
    """Plan the round of the guide, and draw it."""
    plan = cpp_gis.plan_tour(
        cpp_gis.sample_path("helsinki"),
        visit=cpp_gis.sample_path().with_name("parcels.csv"),
        start="Siltavuorenranta 18",
        minimize="time",
        stop_time="2min",
    )
    figure, ax = plt.subplots(figsize=(6, 7.5), layout="constrained")
    plan.plot(ax)
    figure.savefig(PICTURE, dpi=110, bbox_inches="tight")
    Image.open(PICTURE).convert("RGB").quantize(64).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
