"""Measure how well --done finds the streets of simulated outings on real maps.

    python benchmarks/done.py DATA

Prints a Markdown table. Found is the share of the travelled streets' length that counts as done, and false
is the share of what counts as done that was not travelled.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.signal import lfilter

import cpp_gis
from cpp_gis.planning.earlier.done import read_done
from cpp_gis.planning.locate.link_index import LinkIndex

TUNING_MAPS = ("london.osm.pbf", "portland.osm.pbf", "monaco.osm.pbf")
TEST_MAPS = (
    "baltimore.osm.pbf",
    "heidelberg.osm.pbf",
    "porto-alegre.osm.pbf",
    "moscow.osm.gz",
    "shibuya.osm",
)
OUTING_M = 8_000
SPEED_M_S = {"walk": 3.0, "drive": 8.0}
# Runners keep to the pavement, and cars to their lane.
ASIDE_M = {"walk": 4.0, "drive": 2.0}
# The standard deviation of the logarithm of the speed, which changes over half a minute.
SPEED_SPREAD, SPEED_MEMORY_S = {"walk": 0.12, "drive": 0.3}, 30
STOP_EVERY_S, STOP_S = 300, (5, 40)
OUTLIER_SHARE, OUTLIER_M = 0.005, 60


class Receiver(NamedTuple):
    """A way of recording. Its error along each axis drifts, and forgets itself in ``memory_s``."""

    name: str
    profile: str
    every_s: int
    noise_m: float
    memory_s: float


RECEIVERS = (
    Receiver("run, open sky", "walk", 1, 4, 30),
    Receiver("run, town", "walk", 1, 10, 20),
    Receiver("run, tall houses", "walk", 1, 15, 20),
    Receiver("run, jitter", "walk", 1, 15, 0.1),
    Receiver("run, saving power", "walk", 10, 10, 20),
    Receiver("run, sparse and noisy", "walk", 15, 15, 0.1),
    Receiver("run, sparse", "walk", 30, 8, 20),
    Receiver("van, phone", "drive", 1, 10, 20),
    Receiver("van, tracker", "drive", 10, 8, 20),
    Receiver("van, slow tracker", "drive", 20, 8, 20),
    Receiver("van, slowest tracker", "drive", 40, 8, 20),
)


def outing(index, rng):
    """Wander as one who collects streets: to a new one if there is one, into dead ends and back."""
    links = index.streets.links
    is_street = (links["role"] == "served").to_numpy()
    is_road = is_street | links["highway"].isin(("trunk", "trunk_link", "service")).to_numpy()
    origin = links[["tail", "head"]].to_numpy().ravel()
    leaving = defaultdict(list)
    for passage in np.flatnonzero(links[["forward", "backward"]].to_numpy() & is_road[:, None]):
        leaving[origin[passage]].append(passage)
    while True:
        passages = [rng.choice([p for ways in leaving.values() for p in ways if is_street[p // 2]])]
        visits, length_m = np.zeros(len(links)), 0
        while length_m < OUTING_M and (ways := leaving.get(origin[passages[-1] ^ 1])):
            visits[passages[-1] // 2] += 1
            onward = np.array([way for way in ways if way != passages[-1] ^ 1] or ways)
            odds = np.where(is_street[onward // 2], 1, 0.05) * 0.05 ** visits[onward // 2].clip(max=9)
            passages.append(rng.choice(onward, p=odds / odds.sum()))
            length_m += index.length_m[passages[-1] // 2]
        # One that a one-way street or a small island has trapped is drawn again.
        if length_m >= OUTING_M and index.length_m[is_street & (visits > 0)].sum() > OUTING_M / 2:
            return np.array(passages)


def drift(rng, count, memory_s):
    kept = np.exp(-1 / memory_s)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=count + 200))[200:]


def record(index, passages, receiver, rng):
    """Give the seconds and the projected fixes of an outing, with changes of speed, stops and outliers."""
    lines = [shapely.get_coordinates(index.lines[p // 2])[:: -1 if p % 2 else 1] for p in passages]
    corners = np.vstack(lines) @ [1, 1j]
    corner_m = np.r_[0, np.abs(np.diff(corners)).cumsum()]
    count = int(3 * corner_m[-1] / SPEED_M_S[receiver.profile])
    speed = SPEED_M_S[receiver.profile] * np.exp(
        SPEED_SPREAD[receiver.profile] * drift(rng, count, SPEED_MEMORY_S)
    )
    for stop in rng.integers(count, size=count // STOP_EVERY_S):
        speed[stop : stop + rng.integers(*STOP_S)] = 0
    along_m = np.r_[0, speed.cumsum()]
    along_m = along_m[: np.searchsorted(along_m, corner_m[-1]) + 1]
    behind, here, ahead = (np.interp(along_m + shift, corner_m, corners) for shift in (-5, 0, 5))
    count = len(here)
    fixes = here - 1j * ASIDE_M[receiver.profile] * (ahead - behind) / 10
    fixes += receiver.noise_m * (
        drift(rng, count, receiver.memory_s) + 1j * drift(rng, count, receiver.memory_s)
    )
    fixes += OUTLIER_M * (rng.random(count) < OUTLIER_SHARE) * (rng.normal(size=(count, 2)) @ [1, 1j])
    seconds = np.unique(np.r_[0 : count : receiver.every_s, count - 1])
    return seconds, np.c_[fixes.real, fixes.imag][seconds]


def write_gpx(file, seconds, lon_lat):
    times = (datetime.fromtimestamp(second, UTC).isoformat() for second in seconds.tolist())
    points = (
        f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"><time>{moment}</time></trkpt>'
        for moment, (lon, lat) in zip(times, lon_lat, strict=True)
    )
    file.write_text(f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>")


def write_cases(data, maps, seeds, folder):
    """Write the tracks, and return for each network its tables and what was really travelled."""
    networks = []
    for number, name in enumerate(maps):
        for profile in SPEED_M_S:
            index, cases = LinkIndex(cpp_gis.read_streets(data / "maps" / name, profile=profile)), []
            for row, receiver in enumerate(RECEIVERS):
                for seed in seeds if receiver.profile == profile else ():
                    rng = np.random.default_rng([seed, number, row])
                    passages, file = outing(index, rng), folder / f"{number}-{row}-{seed}.gpx"
                    seconds, fixes = record(index, passages, receiver, rng)
                    write_gpx(file, seconds, index.projection.unproject(fixes))
                    cases.append((row, file, passages // 2))
            networks.append((index.streets.links, index.streets.tags, cases))
    return networks


def score(networks):
    """For each receiver: metres travelled, found and false, and processor seconds."""
    totals = np.zeros((len(RECEIVERS), 4))
    for links, tags, cases in networks:
        index = LinkIndex(cpp_gis.Streets(links, tags))
        street_m = index.length_m * (links["role"] == "served").to_numpy()
        for row, file, travelled_links in cases:
            began = time.process_time()
            done = read_done(index, [file]).passes(by_direction=False).any(axis=1)
            seconds = time.process_time() - began
            travelled = np.isin(np.arange(len(links)), travelled_links)
            totals[row] += [
                *(street_m[m].sum() for m in (travelled, done & travelled, done & ~travelled)),
                seconds,
            ]
    return totals


def print_table(totals, outings):
    header = ["recording", "a fix every", "noise", "found", "false", "seconds a track"]
    rows = [[r.name, f"{r.every_s} s", f"{r.noise_m} m"] for r in RECEIVERS]
    for row, (travelled, found, false, seconds) in zip(rows, totals, strict=True):
        row += [f"{found / travelled:.1%}", f"{false / (found + false):.1%}", f"{seconds / outings:.2f}"]
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("--tuning", action="store_true", help="use the maps and seeds that are for tuning")
    parser.add_argument("--outings", type=int, default=2, help="how many for each map and row")
    arguments = parser.parse_args()
    maps, first_seed = (TUNING_MAPS, 0) if arguments.tuning else (TEST_MAPS, 1000)
    with tempfile.TemporaryDirectory() as name:
        seeds = range(first_seed, first_seed + arguments.outings)
        totals = score(write_cases(arguments.data, maps, seeds, Path(name)))
    print_table(totals, len(maps) * arguments.outings)


if __name__ == "__main__":
    main()
