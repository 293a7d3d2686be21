// The page as a whole: one state, the actions that change it, and the parts that show it.

import { PageAddress } from "./address.js";
import { addCredits, offerTiles } from "./background.js";
import { describeChanges, offerChanges } from "./changes.js";
import {
  Journey, TourLayer, along, boxAround, boxOfStep, boxOfTour, buildLegend, buildPlayer, buildTripStrip, byId,
  describe, element, fitBox, isShown, lengthOf, passagesAlong, readTour, recall, reveal, stepsFrom, thingAt,
} from "./classic.js";
import { buildPanel } from "./desk/panel.js";
import { describeStops } from "./desk/stop_rows.js";
import { languageTag } from "./language.js";
import { preparePrinting } from "./paper/sheets.js";
import { buildFollowing } from "./road/following.js";

/** @import { Actions, Change, Link, Route, State, Step, Thing } from "./types.js" */

// Above the tiles, and under the layers that a user adds.
const TOUR_PANE_Z = "350";
const CLOSEST_ZOOM = 21;
const POPUP_WIDTH = 280;

/**
 * @param {L.Map} map
 * @param {{ keepsView: boolean }} options Whether the user's own code has moved the map to what it should show.
 */
export function showTour(map, { keepsView }) {
  document.documentElement.lang = languageTag;
  const tour = readTour(JSON.parse(byId("tour-data").textContent ?? ""), map);
  /** @type {State} */
  const state = { route: null, trip: null, step: null, picked: null, found: [], journey: null, following: false, showsChanges: true };

  /** @type {Change} */
  function change(changes, { playing = false } = {}) {
    if (!playing) player.pause();
    Object.assign(state, changes);
    if (!state.following) for (const part of [panel, player, trips, legend]) part.update();
    layer.repaint();
    address.update({ lazily: playing });
  }

  /**
   * @param {Thing} thing
   * @param {L.LatLng} place
   * @param {Link[]} [found]
   */
  function pick(thing, place, found = []) {
    change({ picked: thing, found });
    if ("row" in thing || "reason" in thing) panel.scrollTo(thing);
    else if ("passages" in thing) panel.scrollTo(passagesAlong(thing, tour, state)[0]?.step);
    const content = "row" in thing ? describeStops(thing, tour, state, layer.view) : describe(thing, tour, state, actions);
    content.append(...changesAt(place, thing));
    openPopup(content, place);
  }

  /**
   * @param {L.LatLng} place
   * @param {Thing | null} thing
   */
  function changesAt(place, thing) {
    const { x, y } = map.project(place, 0);
    return describeChanges(layer.view.point(x, y), thing, layer.view, tour, state);
  }

  /**
   * @param {HTMLElement} content
   * @param {L.LatLng} place
   */
  function openPopup(content, place) {
    const { x: width, y: height } = map.getSize();
    const besideLegend = L.point(width > 2 * POPUP_WIDTH ? byId("legend").offsetWidth + 16 : 5, 5);
    L.popup({ maxWidth: POPUP_WIDTH, maxHeight: height / 2, offset: [0, 0], autoPanPaddingBottomRight: besideLegend })
      .setLatLng(place)
      .setContent(content)
      .openOn(map);
  }

  /** @type {Actions} */
  const actions = {
    goTo(step, { closeUp = false, playing = false } = {}) {
      map.closePopup();
      change({ step, picked: null, found: [] }, { playing });
      if (!step) return;
      panel.scrollTo(step);
      reveal(map, layer, stepsFrom(step).map(boxOfStep), closeUp);
    },
    showRoute(route, trip = null) {
      map.closePopup();
      change({ route, trip, step: null, picked: null, found: [] });
      fitBox(map, boxOfTour(tour, trip ?? route));
    },
    overview() {
      actions.showRoute(state.step || state.trip ? state.route : null);
    },
    show(thing, street = []) {
      const passages = "row" in thing ? [thing.passage ?? []].flat() : "passages" in thing ? thing.passages : [];
      if (passages.some(({ step }) => !isShown(step, state))) change({ route: null, trip: null });
      if (!thing.points.length) {
        map.closePopup();
        change({ picked: thing, found: [] });
        return;
      }
      reveal(map, layer, [boxAround([thing, ...street])], true);
      const { view } = layer;
      const line = view.line(thing);
      const { x, y } = along(line, lengthOf(line) / 2);
      pick(thing, map.unproject([x + view.left, y + view.top]), street);
    },
  };

  /**
   * @param {Route | null} route
   * @param {Step | null} step
   */
  function open(route, step) {
    const alone = tour.routes.length > 1 ? route : null;
    if (alone !== state.route || state.trip || !step) actions.showRoute(alone);
    actions.goTo(step, { closeUp: true });
  }

  const panel = buildPanel(tour, state, actions);
  const player = buildPlayer(tour, state, actions);
  const trips = buildTripStrip(tour, state, actions);
  const legend = buildLegend(map, tour, state);
  const address = new PageAddress(tour, state, open);
  for (const part of [trips, legend]) part.update();
  map.createPane("tour").style.zIndex = TOUR_PANE_Z;
  const layer = new TourLayer({ tour, state });
  map.invalidateSize().setMaxZoom(CLOSEST_ZOOM);
  if (!keepsView) fitBox(map, boxOfTour(tour, null));
  layer.addTo(map);

  const { route, step } = address.read();
  const begun = route ?? tour.routes[0];
  if (begun && recall(Journey.keyOf(tour, begun))) state.journey = new Journey(tour, begun, map);
  if (route) open(route, step);
  else change({});
  buildFollowing(map, tour, state, change);

  map.on("click", ({ latlng }) => {
    if (state.following) return;
    const thing = thingAt(map, layer.view, latlng, tour, state);
    if (thing) return pick(thing, latlng);
    change({ picked: null, found: [] }, { playing: true });
    // A stop that is gone has no marker but its ring.
    const changes = changesAt(latlng, null);
    if (changes.length) openPopup(element("div.popup", ...changes), latlng);
  });
  // A notebook may load the page while its cell has no size yet.
  map.on("resize", ({ oldSize }) => oldSize.x * oldSize.y || actions.showRoute(state.route));
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
  addCredits(map, tour);
  offerChanges(tour, state, change);
  if (tour.tiles) offerTiles(map, tour.tiles);
  preparePrinting(map, tour, state);
  return { tour, state, layer };
}
