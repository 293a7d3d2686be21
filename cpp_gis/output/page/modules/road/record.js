// The file that tells the dispatcher, and --done, what a crew has done.

import { download } from "../classic.js";

/** @import { Stop } from "../types.js" */
/** @import { Drive } from "./drive.js" */

/**
 * Saves the driven passages as lines, and every stop as a point whose `serve` says whether it is done.
 * @param {Drive} drive
 * @param {boolean} countsPassed Whether a stop that was passed without a mark is done.
 */
export function saveRecord({ journey, deliveries, fix }, countsPassed) {
  const passed = new Set(deliveries.passed);
  /** @param {Stop} stop */
  function feature(stop) {
    const mark = deliveries.of(stop);
    const unmarked = passed.has(stop) ? "passed" : "not reached";
    const marked = mark?.delivered ? "delivered" : "failed";
    const { lat, lng } = journey.map.unproject([stop.points[0], stop.points[1]], 0);
    const coordinates = [L.Util.wrapNum(lng, [-180, 180], true), lat].map((degrees) => Number(degrees.toFixed(6)));
    const properties = {
      route: journey.route.number,
      order: stop.order,
      serve: mark?.delivered ?? (countsPassed && passed.has(stop)),
      status: mark ? marked : unmarked,
      reason: mark?.reason ?? "",
      stops: stop.key,
    };
    return { type: "Feature", properties, geometry: { type: "Point", coordinates } };
  }
  const streets = journey.toGeoJson();
  const stops = journey.route.stops.filter(({ points }) => points.length);
  const record = { ...streets, features: [...streets.features, ...stops.map(feature)] };
  // Swedish dates read 2025-03-31.
  const day = new Date(fix ? 1000 * fix.time : Date.now()).toLocaleDateString("sv");
  download(`driven-route-${journey.route.number}-${day}.geojson`, "application/geo+json", JSON.stringify(record));
}
