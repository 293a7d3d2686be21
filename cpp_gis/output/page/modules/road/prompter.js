// What is said aloud, and when: each thing once, so many seconds before the vehicle gets there.

import { hush, recall, remember, say } from "../classic.js";
import { gettext, languageTag } from "../language.js";
import { spokenDistance } from "../quantities.js";
import { cellsOf, sidedTitle } from "../stops.js";
import { inSentence } from "./guidance.js";

/** @import { Stop, Tour } from "../types.js" */
/** @import { Guidance } from "./guidance.js" */

// A turn is announced this many seconds ahead: first as a warning, then as it comes.
const WARNING_S = 25;
const PROMPT_S = 7;
// Nearer than this, a position cannot tell whether the turn is still ahead.
const SHORTEST_PROMPT_M = 15;
// The screen has the whole row of a stop. To read it all out would take until the next one.
const MOST_SPOKEN_CELLS = 3;
const WARNED = 1;
const PROMPTED = 2;

export class Prompter {
  isMuted = Boolean(recall("muted"));
  hasVoice = true;
  /** @type {WeakMap<object, number>} How far the announcing of each instruction or stop has come. */
  #stages = new WeakMap();
  /** @type {Set<string>} Announcements of stops that the voice has yet to finish. */
  #unfinished = new Set();
  /** @type {boolean | null} */
  #serves = null;
  #hasJoined = false;
  #isAstray = false;
  #tour;

  /** @param {Tour} tour */
  constructor(tour) {
    this.#tour = tour;
  }

  toggleMute() {
    this.isMuted = !this.isMuted;
    remember("muted", this.isMuted);
    this.#unfinished.clear();
    hush();
  }

  /**
   * @param {Guidance} guidance
   * @param {boolean | null} serves Null on a route that serves no street.
   */
  onRoute(guidance, serves) {
    const news = [];
    if (this.#isAstray) news.push(gettext("Back on the route"));
    if (this.#isAstray) this.#stages.delete(guidance.next);
    if (serves !== this.#serves) news.push(serves ? gettext("Serve") : gettext("Travel only"));
    this.#isAstray = false;
    this.#hasJoined = true;
    this.#serves = serves;
    this.speak([...news, ...this.#turn(guidance)], this.#stops(guidance));
  }

  /** @param {Guidance | null} guidance That along a way back, if there is one. */
  offRoute(guidance) {
    const isNews = !this.#isAstray && this.#hasJoined;
    this.#isAstray ||= isNews;
    const turn = guidance && guidance.next.icon !== "position" ? this.#turn(guidance) : [];
    this.speak([...(isNews ? [gettext("Off the route")] : []), ...turn]);
  }

  /**
   * A turn that had to wait would come too late, so it cuts in. Stops are then announced after it.
   * @param {string[]} sentences
   * @param {string[]} [stops]
   */
  speak(sentences, stops = []) {
    if (this.isMuted) return;
    const cutsIn = sentences.length && window.speechSynthesis?.pending;
    const waiting = cutsIn ? [...this.#unfinished] : [];
    if (cutsIn) hush();
    if (sentences.length) this.#say(sentences);
    for (const stop of [...waiting, ...stops]) {
      const utterance = this.#say([stop]);
      if (!utterance) continue;
      this.#unfinished.add(stop);
      utterance.onend = () => this.#unfinished.delete(stop);
    }
  }

  /** @param {string[]} sentences */
  #say(sentences) {
    const utterance = say(sentences.map((sentence) => `${sentence}.`).join(" "), languageTag);
    this.hasVoice = utterance !== null;
    return utterance;
  }

  /** @param {Guidance} guidance */
  #turn({ next, toNext, then, speed }) {
    const { instruction } = next;
    if (toNext <= promptMetres(speed)) {
      if (!this.#reaches(next, PROMPTED)) return [];
      return [then ? gettext("{instruction}, then {next}", { instruction, next: inSentence(then.instruction) }) : instruction];
    }
    // A warning just before the prompt would only be in its way.
    const isTimely = toNext > 2 * promptMetres(speed) && toNext <= WARNING_S * speed;
    if (!isTimely || !this.#reaches(next, WARNED)) return [];
    const distance = spokenDistance(toNext, this.#tour.imperial);
    return [gettext("In {distance}, {instruction}", { distance, instruction: inSentence(instruction) })];
  }

  /** @param {Guidance} guidance */
  #stops({ landmarks, speed }) {
    const due = landmarks.flatMap(({ stop, metres }) => (stop && metres <= promptMetres(speed) ? [stop] : []));
    return due.filter((stop) => this.#reaches(stop, PROMPTED)).map((stop) => this.#stopText(stop));
  }

  /** @param {Stop} stop */
  #stopText(stop) {
    const cells = cellsOf(stop, this.#tour).filter((cell) => !cell.isPosition);
    const row = cells.slice(0, MOST_SPOKEN_CELLS).map(({ value }) => value);
    return row.length ? `${sidedTitle(stop)}: ${row.join(", ")}` : sidedTitle(stop);
  }

  /**
   * Notes a stage, and tells whether it is a new one.
   * @param {object} thing
   * @param {number} stage
   */
  #reaches(thing, stage) {
    if (stage <= (this.#stages.get(thing) ?? 0)) return false;
    this.#stages.set(thing, stage);
    return true;
  }
}

/** @param {number} speed */
const promptMetres = (speed) => Math.max(PROMPT_S * speed, SHORTEST_PROMPT_M);
