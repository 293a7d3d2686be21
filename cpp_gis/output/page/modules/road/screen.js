// The guide above the map and the buttons below it: one glance shows what to do next.

import { apart, byId, icon, nameOf } from "../classic.js";
import { gettext } from "../language.js";
import { distanceText } from "../quantities.js";
import { cellList, cellsOf, placeText, sidedTitle } from "../stops.js";
import { troubleText } from "./dialogs.js";
import { AT_A_STOP_M, inSentence } from "./guidance.js";
import { compassText } from "./turns.js";

/** @import { Stop, Tour } from "../types.js" */
/** @import { Drive } from "./drive.js" */
/** @import { Guidance } from "./guidance.js" */

/**
 * @param {string} id
 * @param {string} text
 */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export class Screen {
  /** @type {Stop | undefined} The one that Delivered and Failed apply to. */
  stop;
  #tour;

  /** @param {Tour} tour */
  constructor(tour) {
    this.#tour = tour;
  }

  /**
   * @param {Drive} drive
   * @param {Guidance | null} guidance
   * @param {string} trouble
   * @param {string[]} notes
   */
  show(drive, guidance, trouble, notes) {
    const { journey, fix } = drive;
    const { arrived } = journey.matcher;
    let mode = drive.isAstray ? "off" : "on";
    if (!drive.isFound) mode = "waiting";
    if (arrived) mode = "arrived";
    byId("guide").dataset.mode = mode;
    if (arrived) this.#headline("arrive", gettext("Finished"), gettext("You have reached the end of the route"));
    else if (guidance) this.#headline(guidance.next.icon, this.#distance(guidance.toNext), guidance.next.instruction);
    else if (drive.isFound) this.#showBeeline(drive);
    else this.#headline("position", ...(fix ? this.#weakSignal(fix.accuracy ?? 0) : troubleText(trouble)));

    this.#showWork(drive, mode);
    byId("guide-then").hidden = !guidance?.then;
    if (guidance?.then) setText("guide-then", gettext("Then {instruction}", { instruction: inSentence(guidance.then.instruction) }));
    byId("join").hidden = !(mode === "off" && drive.canJoin);
    this.#showLandmark(guidance);
    this.#showStatus(drive, notes);
  }

  /** @param {number} metres */
  #distance(metres) {
    return distanceText(metres, this.#tour.imperial);
  }

  /**
   * @param {string} picture
   * @param {string} large
   * @param {string} instruction
   */
  #headline(picture, large, instruction) {
    if (byId("guide-icon").dataset.name !== picture) byId("guide-icon").replaceChildren(icon(picture));
    byId("guide-icon").dataset.name = picture;
    setText("guide-distance", large);
    setText("guide-instruction", instruction);
  }

  /**
   * @param {number} accuracy
   * @returns {[string, string]}
   */
  #weakSignal(accuracy) {
    const distance = this.#distance(accuracy);
    return [gettext("Weak signal"), gettext("The position is {distance} out. Allow precise location, or wait.", { distance })];
  }

  /** @param {Drive} drive */
  #showBeeline({ journey, searchedFrom, fix }) {
    const target = journey.path.at(journey.matcher.place);
    const from = searchedFrom ?? fix ?? target;
    const heading = compassText({ x: target.x - from.x, y: target.y - from.y });
    const advice = gettext("No legal way is known from here. The route lies to the {heading}.", { heading });
    this.#headline("position", this.#distance(apart(from, target)), advice);
  }

  /**
   * @param {Drive} drive
   * @param {string} mode
   */
  #showWork({ journey, way }, mode) {
    const { step, place, passage } = journey;
    let text = "";
    if (mode === "off") {
      const street = way?.halt?.facility?.title ?? nameOf(way?.street ?? passage.link);
      text = gettext("Off the route. Join it at {street}", { street });
    } else if (mode === "on" && !journey.route.onlyVisits) {
      const change = step.passages.find((later) => later.from > place && later.serve !== passage.serve);
      const distance = change && this.#distance(change.from - place);
      if (!distance) text = passage.serve ? gettext("Serve") : gettext("Travel only");
      else text = passage.serve ? gettext("Serve for {distance}", { distance }) : gettext("Travel only for {distance}", { distance });
    }
    setText("guide-work", text);
    byId("guide-work").dataset.serves = mode === "on" ? String(Boolean(passage.serve)) : "";
  }

  /** @param {Guidance | null} guidance */
  #showLandmark(guidance) {
    const landmark = guidance?.landmarks[0];
    // A facility that is next has the headline.
    byId("guide-landmark").hidden = !landmark || landmark.step === guidance?.next;
    byId("marks").hidden = !landmark?.stop || landmark.metres > AT_A_STOP_M;
    const isSameStop = landmark?.stop && landmark.stop === this.stop;
    this.stop = landmark?.stop;
    if (!landmark) return;
    const { stop, step, metres } = landmark;
    const title = stop ? sidedTitle(stop) : (step?.facility?.title ?? "");
    setText("landmark-title", gettext("{place} in {distance}", { place: title, distance: this.#distance(metres) }));
    if (isSameStop) return;
    const details = stop ? [placeText(stop, this.#tour), cellList(cellsOf(stop, this.#tour))] : [step?.instruction ?? ""];
    byId("landmark-detail").replaceChildren(...details);
  }

  /**
   * @param {Drive} drive
   * @param {string[]} notes
   */
  #showStatus({ journey }, notes) {
    const { step, route } = journey;
    const progress = [
      gettext("Step {number} of {total}", { number: step.number, total: route.steps.length }),
      gettext("{distance} to go", { distance: this.#distance(journey.remaining) }),
      step.trip?.title,
    ];
    setText("drive-status", [...progress, ...notes].filter(Boolean).join(" · "));
    byId("change-route").hidden = this.#tour.routes.length < 2;
    setText("change-route", gettext("{route}: change", { route: route.title }));
    byId("all-stops").hidden = !route.stops.length;
    byId("skip").toggleAttribute("disabled", !journey.canSkip);
    setText("skip-street", journey.canSkip ? nameOf(journey.blocked.passages[journey.blocked.passages.length - 1].link) : "");
  }
}
