"""Take wrong turns and skip streets in the map page, and then do as it says. Prints a Markdown table.

    python benchmarks/way_back.py DATA/maps/london.osm.pbf DATA/maps/baltimore.osm.pbf

Give maps to plan, or folders that hold the tour.html of one route.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

import cpp_gis

# Runs without the screen, in metres. A fix comes each second, at 8 m/s, with a heading and so much noise.
TRIALS = """async ({ count, skips, noise }) => {
  const { Journey, Path } = await import("cpp-gis/classic.js");
  const { Drive } = await import("cpp-gis/road/drive.js");
  const { Network, arcOf } = await import("cpp-gis/road/network.js");
  const { tour } = cppGis;
  const [route] = tour.routes;
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const pick = (items) => items[Math.floor(random() * items.length)];
  const pathOf = (points) => new Path(points.flatMap(({ x, y }) => [x, y]), false);
  const network = new Network(tour, new Journey(tour, route, tour_map).scale);
  const results = [];
  while (results.length < count) {
    localStorage.clear();
    const journey = new Journey(tour, route, tour_map);
    const index = 1 + Math.floor(random() * (route.passages.length - 10));
    const [passage, next] = route.passages.slice(index);
    if (passage.from < 100) continue;
    journey.matcher.resumeAt(passage.to - 100, 0);
    const drive = new Drive(journey);
    let [time, slowest] = [0, 0];
    const timed = (action) => {
      const began = performance.now();
      action();
      slowest = Math.max(slowest, performance.now() - began);
    };
    const send = ({ x, y, direction }, speed = 8) => {
      const place = { x: x + noise * normal(), y: y + noise * normal() };
      timed(() => drive.update({ ...place, time: ++time, accuracy: noise, speed, direction }));
    };
    for (let place = passage.to - 100; place < passage.to - 10; place += 8) send(journey.path.at(place));
    if (skips) timed(() => drive.skip());
    else {
      const arcs = [arcOf(passage)];
      for (let metres = 0; metres < 150; metres += network.length(arcs.at(-1))) {
        const isWrong = (arc) => arc !== arcOf(next) && arc !== (arcs.at(-1) ^ 1) && network.isOpen(arc);
        const arc = pick(network.after(arcs.at(-1)).filter(isWrong));
        if (arc === undefined) break;
        arcs.push(arc);
      }
      const path = pathOf(arcs.slice(1).flatMap((arc) => network.line(arc)));
      for (let place = 0; place < Math.min(path.length, 150); place += 8) send(path.at(place));
      if (!drive.isAstray) continue;
      // The driver halts and looks at the screen.
      const halt = path.at(Math.min(path.length, 150));
      for (let second = 0; second < 10; second++) send({ ...halt, direction: null }, 0);
    }
    const left = skips ? journey.matcher.place : passage.to;
    let [way, place, ways] = [null, 0, 0];
    while (drive.isAstray && drive.way && time < 1000) {
      if (drive.way !== way) [way, place, ways] = [drive.way, drive.way.place, ways + 1];
      send(way.pointAt((place += 8)));
    }
    const lost = route.passages.filter((each) => each.from >= left - 1 && each.to - each.from > 25);
    const isBack = !drive.isAstray || journey.matcher.arrived;
    results.push({ isBack, ways, slowest, lost: lost.some((each) => journey.isMissed(each)) });
  }
  return results;
}"""


def rows(page, trials):
    for mistake in ("wrong turn", "skip"):
        found = pd.DataFrame(page.evaluate(TRIALS, {"count": trials, "skips": mistake == "skip", "noise": 5}))
        yield {
            "after a": mistake,
            "led back": f"{found['isBack'].sum()} of {trials}",
            "by the first way": (found["isBack"] & (found["ways"] <= 1)).sum(),
            "with work left out": found["lost"].sum(),
            "slowest search": f"{found['slowest'].max():.0f} ms",
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("maps", nargs="+", type=Path, help="street files, or folders of results")
    parser.add_argument("--trials", type=int, default=100)
    arguments = parser.parse_args()

    table = []
    for path in arguments.maps:
        with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
            folder = path if path.is_dir() else Path(temporary)
            if not path.is_dir():
                cpp_gis.plan_tour(path, time_limit=0).save(folder, formats=["html"])
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True)
            page.goto((folder / "tour.html").resolve().as_uri())
            table += [{"map": path.name.split(".")[0], **row} for row in rows(page, arguments.trials)]
    for cells in (table[0], ["---"] * len(table[0]), *(row.values() for row in table)):
        print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
