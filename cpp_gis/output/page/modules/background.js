// What lies under and around the plan: tiles, the scale and the credits.

import { byId, element } from "./classic.js";
import { gettext } from "./language.js";

/** @import { Tour } from "./types.js" */

const OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

const tilesBox = () => /** @type {HTMLInputElement} */ (byId("tiles").querySelector("input"));

/**
 * @param {L.Map} map
 * @param {Tour} tour
 */
export function addCredits(map, { credit, imperial }) {
  L.control.scale({ metric: !imperial, imperial }).addTo(map);
  const escaped = element("span", credit).innerHTML;
  map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');
  map.attributionControl.addAttribution(escaped.replace("© OpenStreetMap contributors", OSM_CREDIT));
}

/**
 * No tile is requested until the viewer asks.
 * @param {L.Map} map
 * @param {{ url: string, osm: boolean }} source
 */
export function offerTiles(map, { url, osm }) {
  const tiles = L.tileLayer(url, { maxZoom: 21, maxNativeZoom: 19, opacity: 0.75, attribution: osm ? OSM_CREDIT : "" });
  /** @param {string} text */
  const note = (text) => Object.assign(byId("tiles-note"), { textContent: text, hidden: !text });
  tiles.on("tileerror", () => note(gettext("The background needs a network, and a tile server that admits this page.")));
  byId("tiles").hidden = false;
  tilesBox().onchange = () => {
    const { checked } = tilesBox();
    const lacksReferer = checked && osm && location.protocol === "file:";
    note(lacksReferer ? gettext("OpenStreetMap may refuse a page opened from a file. Then open it from a web server.") : "");
    if (checked) tiles.addTo(map);
    else tiles.remove();
  };
}

export function hideTiles() {
  if (tilesBox().checked) tilesBox().click();
}
