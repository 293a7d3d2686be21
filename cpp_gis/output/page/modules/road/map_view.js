// The vehicle and its way back on the map, which moves along with it.

import { apart, element, icon } from "../classic.js";
import { gettext } from "../language.js";

/** @import { Point } from "../types.js" */
/** @import { Drive } from "./drive.js" */

// The map shows this many seconds of travel around the vehicle, and at least so many metres.
const VIEW_S = 22;
const SHORTEST_VIEW_M = 110;
// After the driver has moved the map, it stays put for this long.
const HANDS_OFF_MS = 8000;

/**
 * @param {string} className
 * @param {HTMLElement} html
 * @param {number} size
 */
function marker(className, html, size) {
  return L.marker([0, 0], { icon: L.divIcon({ className, html, iconSize: [size, size] }), interactive: false, keyboard: false });
}

export class MapView {
  #arrow = icon("start");
  #disc = element("div", this.#arrow);
  #vehicle = marker("vehicle", this.#disc, 40).setZIndexOffset(1000);
  #rejoin = marker("rejoin", element("span", gettext("Join here")), 22);
  #way = L.polyline([], { className: "way-back", interactive: false });
  #beeline = L.polyline([], { className: "beeline", interactive: false });
  #touchedAt = -Infinity;
  #frame = 0;
  #map;

  /** @param {L.Map} map */
  constructor(map) {
    this.#map = map;
    for (const event of ["pointerdown", "wheel"]) {
      map.getContainer().addEventListener(event, () => (this.#touchedAt = performance.now()));
    }
  }

  /**
   * At the next frame, however many fixes come before it.
   * @param {Drive} drive
   */
  show(drive) {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw(drive));
  }

  clear() {
    cancelAnimationFrame(this.#frame);
    this.#touchedAt = -Infinity;
    for (const layer of [this.#vehicle, this.#rejoin, this.#way, this.#beeline]) layer.remove();
  }

  /** @param {Drive} drive */
  #draw({ journey, fix, way, isAstray, motion, progress, searchedFrom }) {
    const map = this.#map;
    const { matcher, path, scale } = journey;
    /** @param {Point} point */
    const latLng = ({ x, y }) => map.unproject([x / scale, y / scale], 0);
    const onRoute = path.at(journey.shownPlace ?? matcher.place);
    const isLost = Boolean(fix && isAstray && !way && !matcher.arrived);
    const here = way?.pointAt(progress.place) ?? (isLost ? { ...(searchedFrom ?? motion.position), direction: motion.direction } : onRoute);
    const target = way?.line.at(-1) ?? onRoute;

    const { x, y } = here.direction ?? { x: 0, y: 0 };
    this.#disc.style.rotate = `${Math.atan2(x, -y)}rad`;
    this.#arrow.style.opacity = here.direction ? "1" : "0";
    this.#toggle(this.#vehicle.setLatLng(latLng(here)), Boolean(fix));
    this.#toggle(this.#rejoin.setLatLng(latLng(target)), isLost || Boolean(way && way.joinsAt > progress.place));
    this.#toggle(this.#way.setLatLngs(way?.line.map(latLng) ?? []), Boolean(way));
    this.#toggle(this.#beeline.setLatLngs([here, target].map(latLng)), isLost);
    if (performance.now() - this.#touchedAt < HANDS_OFF_MS) return;

    const size = map.getSize();
    const radius = Math.max(VIEW_S * matcher.pace, SHORTEST_VIEW_M);
    const other = isLost ? target : here;
    // Zooming out by whole levels keeps the map still while the straight line grows and shrinks.
    const levels = Math.max(Math.ceil(Math.log2((0.65 * apart(here, other)) / radius)), 0);
    const zoom = Math.round(8 * Math.log2((scale * Math.min(size.x, size.y)) / 2 / radius)) / 8 - levels;
    const centre = latLng({ x: (here.x + other.x) / 2, y: (here.y + other.y) / 2 });
    map.setView(centre, zoom, zoom === map.getZoom() ? { duration: 0.5 } : { animate: false });
  }

  /**
   * @param {L.Layer} layer
   * @param {boolean} isShown
   */
  #toggle(layer, isShown) {
    if (isShown) layer.addTo(this.#map);
    else layer.remove();
  }
}
