// Following a route: starting and ending it, taking positions, and the driver's buttons.

import { hideTiles } from "../background.js";
import { Journey, byId, element, fixOf, hush, icon, keepAwake, recall, remember, routeChip, watchPositions } from "../classic.js";
import { gettext, ngettext } from "../language.js";
import { distanceText } from "../quantities.js";
import { ask, askWhyFailed, question, showStops, troubleText } from "./dialogs.js";
import { Drive } from "./drive.js";
import { routeGuidance, wayGuidance } from "./guidance.js";
import { MapView } from "./map_view.js";
import { Prompter } from "./prompter.js";
import { saveRecord } from "./record.js";
import { Screen } from "./screen.js";

/** @import { Change, Route, State, Step, Stop, Tour } from "../types.js" */
/** @import { Mark } from "./deliveries.js" */
/** @import { Choice } from "./dialogs.js" */

// A route on which less than this was served, and no stop marked, was chosen by mistake if it is changed.
const FALSE_START_M = 300;

/**
 * @param {L.Map} map
 * @param {Tour} tour
 * @param {State} state Its `journey` outlasts following, so that what was missed stays marked.
 * @param {Change} change
 */
export function buildFollowing(map, tour, state, change) {
  const screen = new Screen(tour);
  const view = new MapView(map);
  let prompter = new Prompter(tour);
  /** @type {Drive} */
  let drive;
  /** @type {(() => void)[]} */
  let cleanUps = [];
  let trouble = "";
  let mayDim = false;

  /** @param {(route: Route) => void} onChoice */
  function askRoute(onChoice) {
    /** @type {Choice[]} */
    const choices = tour.routes.map((route) => {
      const facts = [route.name, route.length, route.time].filter(Boolean).join(" · ");
      return [[routeChip(route), ` ${facts}`], () => onChoice(route), route.title];
    });
    ask(gettext("Which route is yours?"), [], [...choices, [gettext("Cancel")]]);
  }

  function begin() {
    const route = tour.routes.length === 1 ? tour.routes[0] : (state.route ?? state.step?.route);
    if (route) start(route, state.step);
    else askRoute((chosen) => start(chosen, null));
  }

  /**
   * @param {Route} route
   * @param {Step | null} step Where to start, if the route has not been begun.
   */
  function start(route, step) {
    const isNew = !recall(Journey.keyOf(tour, route));
    const journey = state.journey?.route === route ? state.journey : new Journey(tour, route, map);
    if (isNew && step?.route === route && step.passages.length) journey.matcher.place = step.from + 0.01;
    drive = new Drive(journey);
    prompter = new Prompter(tour);
    trouble = "";
    mayDim = false;
    // Tiles around the vehicle would tell their server where it is.
    hideTiles();
    document.body.classList.add("following");
    map.closePopup().invalidateSize();
    change({ journey, following: true, route: tour.routes.length > 1 ? route : null, trip: null, step: journey.step, picked: null });
    // Phones let a page speak only if it begins to in answer to a tap.
    prompter.speak([tour.routes.length > 1 ? gettext("Following {route}", { route: route.title }) : gettext("Following")]);
    cleanUps = [keepAwake(() => void (mayDim = true)), watchPositions(onPosition, onTrouble)];
    show();
    if (journey.matcher.arrived) showEnd();
  }

  function stop() {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
    hush();
    view.clear();
    document.body.classList.remove("following");
    map.invalidateSize();
    change({ following: false });
  }

  function forget() {
    remember(drive.journey.key, null);
    drive.deliveries.forget();
    change({ journey: null });
  }

  /** @param {Route} route */
  function changeRoute(route) {
    const { journey, deliveries } = drive;
    if (route === journey.route) return;
    stop();
    if (journey.tally.served < FALSE_START_M && deliveries.tally.open === journey.route.stops.length) forget();
    start(route, null);
  }

  /** @param {Route} route */
  function restart(route) {
    stop();
    start(route, null);
  }

  /** @param {GeolocationPosition} position */
  function onPosition(position) {
    if (!state.following || drive.journey.matcher.arrived) return;
    if (trouble && !drive.fix) question().close();
    trouble = "";
    drive.update(fixOf(position, map, drive.journey.scale));
    showMoved();
  }

  /** @param {string} kind */
  function onTrouble(kind) {
    trouble = kind;
    show();
    // Positions go on coming after a tunnel or a halt, but not after a refusal.
    if (kind === "unavailable") return;
    const [title, advice] = troubleText(kind);
    ask(title, [advice], [[gettext("Try again"), () => restart(drive.journey.route)], [gettext("Close"), stop]]);
  }

  function show() {
    const { journey, way, isAstray } = drive;
    if (journey.step !== state.step) change({ step: journey.step });
    let guidance = null;
    if (drive.isFound && !journey.matcher.arrived) {
      guidance = isAstray ? way && wayGuidance(drive, way) : routeGuidance(drive);
      if (isAstray) prompter.offRoute(guidance);
      else if (guidance) prompter.onRoute(guidance, journey.route.onlyVisits ? null : Boolean(journey.passage.serve));
    }
    const notes = [
      trouble && drive.fix ? gettext("No signal") : "",
      journey.isKept === false || !drive.deliveries.isKept ? gettext("A reload will lose your progress") : "",
      mayDim ? gettext("The screen may turn off") : "",
      prompter.hasVoice ? "" : gettext("This phone has no voice for this language"),
    ];
    screen.show(drive, guidance, trouble, notes);
    view.show(drive);
  }

  function showMoved() {
    show();
    if (!drive.journey.matcher.arrived) return;
    prompter.speak([gettext("You have reached the end of the route")]);
    if (!question().open) showEnd();
  }

  /** @param {() => void} move */
  function steer(move) {
    move();
    change({});
    showMoved();
  }

  function skip() {
    const place = drive.skip()?.facility?.title;
    if (!place) return;
    const advice = gettext("No other legal way leads to {place}, and that visit cannot be left out.", { place });
    ask(gettext("This street cannot be skipped"), [advice], [[gettext("Close")]]);
  }

  // Beyond a halt only if the driver says that it was made.
  function join() {
    const { journey, fix } = drive;
    const halt = journey.haltFrom(journey.matcher.place);
    if (!halt?.facility || !fix || journey.matcher.canJoin(fix, halt.from)) return steer(() => drive.joinHere());
    function goOn() {
      if (halt) steer(() => drive.passHalt(halt));
      join();
    }
    const title = gettext("Have you been to {place}?", { place: halt.facility.title });
    ask(title, [halt.instruction], [[gettext("No, lead me there")], [gettext("Yes, go on from here"), goOn]]);
  }

  /**
   * @param {Stop} stop
   * @param {Mark} mark
   */
  function setMark(stop, mark) {
    drive.deliveries.set(stop, mark);
    show();
  }

  /** @param {() => void} onClose */
  function listStops(onClose) {
    showStops(tour, drive.journey.route.stops, drive.deliveries, { near: screen.stop, onChange: show, onClose });
  }

  /** @param {boolean} [countsPassed] A driver who marks no delivery is taken to mark only the failures. */
  function showEnd(countsPassed = drive.deliveries.tally.delivered === 0) {
    const { journey, deliveries } = drive;
    const { arrived } = journey.matcher;
    const hasStops = journey.route.stops.length > 0;
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: countsPassed });
    const { length } = deliveries.passed;
    const offer = ngettext("Count {count} unmarked stop that was passed as done", "Count {count} unmarked stops that were passed as done", length);
    function save() {
      saveRecord(drive, box.checked);
      showEnd(box.checked);
    }
    /** @type {(Choice | false)[]} */
    const choices = [
      [gettext("Save what was driven"), save],
      hasStops && [gettext("Stops"), () => listStops(() => showEnd())],
      !arrived && [gettext("Keep following")],
      [gettext("Back to the overview"), stop],
      [gettext("Start again"), askToForget],
    ];
    const title = arrived ? gettext("Route finished") : gettext("Stop following?");
    ask(title, [...tallies(drive, tour), length ? element("label", box, offer) : ""], choices.filter((choice) => choice !== false));
  }

  function askToForget() {
    function startAgain() {
      stop();
      forget();
      start(drive.journey.route, null);
    }
    ask(gettext("Start again?"), [gettext("This forgets what was driven, skipped and marked.")], [
      [gettext("Keep my progress"), () => showEnd()],
      [gettext("Forget it"), startAgain],
    ]);
  }

  function showMute() {
    const { isMuted } = prompter;
    byId("mute").replaceChildren(icon(isMuted ? "muted" : "sound"), isMuted ? gettext("Unmute") : gettext("Mute"));
  }

  byId("follow").onclick = begin;
  byId("change-route").onclick = () => askRoute(changeRoute);
  byId("back").onclick = () => steer(() => drive.back());
  byId("skip").onclick = () => steer(skip);
  byId("join").onclick = join;
  byId("delivered").onclick = () => screen.stop && setMark(screen.stop, { delivered: true, reason: "" });
  byId("failed").onclick = () => {
    const { stop } = screen;
    if (stop) askWhyFailed(stop, (mark) => setMark(stop, mark));
  };
  byId("all-stops").onclick = () => listStops(() => drive.journey.matcher.arrived && showEnd());
  byId("end").onclick = () => showEnd();
  byId("mute").onclick = () => {
    prompter.toggleMute();
    showMute();
  };
  const icons = { follow: "start", back: "previous", skip: "skip", end: "arrive" };
  for (const [id, name] of Object.entries(icons)) byId(id).prepend(icon(name));
  showMute();
}

/**
 * @param {Drive} drive
 * @param {Tour} tour
 */
function tallies({ journey, deliveries }, { imperial }) {
  const { tally, route } = journey;
  const served = distanceText(tally.served, imperial);
  const left = distanceText(tally.left, imperial);
  const { delivered, failed, open } = deliveries.tally;
  const leavesStreets = tally.left > 0 && !route.onlyVisits;
  const isAllDone = !leavesStreets && !failed && open === deliveries.passed.length;
  const allDone = route.onlyVisits ? gettext("Nothing is left.") : gettext("Served {served}. Nothing is left.", { served });
  return [
    route.stops.length ? gettext("Delivered: {delivered}. Failed: {failed}. Unmarked: {open}.", { delivered, failed, open }) : "",
    leavesStreets ? gettext("Served {served}. Not done: {left}.", { served, left }) : "",
    isAllDone ? allDone : gettext("To plan the rest, give the saved file to --done."),
  ];
}
