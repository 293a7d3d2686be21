"""Draw the pictures of the guides to refuse, gritting and parcels: python docs/images/rounds.py"""

from pathlib import Path

from PIL import Image

import cpp_gis

SAMPLES = cpp_gis.sample_path().parent
JOBS = {
    "refuse": {
        "streets": SAMPLES / "kotka.osm.pbf",
        "profile": "truck",
        "start": "60.5305,26.9528",
        "capacity": "8t",
        "demand": "1.5t/km",
        "dump": SAMPLES / "tips.csv",
        "facility_time": "15min",
        "service_speed": "2km/h",
        "max_time": "8h",
    },
    "gritting": {
        "streets": SAMPLES / "kotka.osm.pbf",
        "profile": "truck",
        "fleet": SAMPLES / "spreaders.csv",
        "demand": "120kg/km",
        "refill": SAMPLES / "yards.csv",
        "facility_time": "10min",
        "passes": "lanes",
        "first": ["highway=secondary", "highway=tertiary"],
        "minimize": "time",
    },
    "parcels": {
        "streets": SAMPLES / "helsinki.osm.pbf",
        "visit": SAMPLES / "parcels.csv",
        "start": "Siltavuorenranta 18",
        "demand": "weight_kg",
        "capacity": "60kg",
        "facility_time": "10min",
        "stop_time": "3min",
        "stop_side": "right",
        "minimize": "time",
        "max_time": "90min",
    },
}

if __name__ == "__main__":
    for name, options in JOBS.items():
        picture = Path(__file__).with_name(f"{name}.png")
        cpp_gis.plan_tour(**options).plot().figure.savefig(picture, dpi=90, bbox_inches="tight")
        Image.open(picture).convert("RGB").quantize(128).save(picture, optimize=True)
