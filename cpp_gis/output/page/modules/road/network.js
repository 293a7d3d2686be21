// The streets as a graph under the vehicle's traffic rules, and the shortest legal ways through it.
// An arc is one direction of a link: 2 * link from tail to head, and 2 * link + 1 back.

import { lengthOf } from "../classic.js";

/** @import { Link, Passage, Point, Tour } from "../types.js" */

/**
 * A way to the end of an arc. `run` has as many of its last arcs as may be the beginning of a banned run.
 * @typedef {{ arc: number, cost: number, run: number[], before: Label | null }} Label
 */

/** @param {Passage} passage */
export const arcOf = ({ link, forward }) => 2 * link.index + (1 - forward);

export class Network {
  /** @type {Map<number, number[]>} */
  #leaving = new Map();
  /** @type {number[]} */
  #lengths = [];
  #tour;
  #scale;

  /**
   * @param {Tour} tour
   * @param {number} scale Metres to a unit of the map.
   */
  constructor(tour, scale) {
    this.#tour = tour;
    this.#scale = scale;
    this.uTurnMetres = tour.uTurnMetres;
    this.bans = tour.bans;
    for (let arc = 0; arc < 2 * tour.links.length; arc++) {
      const junction = this.endOf(arc ^ 1);
      this.#leaving.set(junction, [...(this.#leaving.get(junction) ?? []), arc]);
    }
  }

  /** @param {number} arc */
  linkOf(arc) {
    return this.#tour.links[arc >> 1];
  }

  /** @param {number} arc */
  endOf(arc) {
    return arc & 1 ? this.linkOf(arc).tail : this.linkOf(arc).head;
  }

  /**
   * Whether one-way rules allow it.
   * @param {number} arc
   */
  isLegal(arc) {
    return Boolean(this.linkOf(arc).legal & (1 << (arc & 1)));
  }

  /**
   * Whether this vehicle may enter it.
   * @param {number} arc
   */
  isOpen(arc) {
    return Boolean(this.linkOf(arc).open & (1 << (arc & 1)));
  }

  /**
   * All that leave its end, open or not.
   * @param {number} arc
   */
  after(arc) {
    return this.#leaving.get(this.endOf(arc)) ?? [];
  }

  /**
   * Its points in metres.
   * @param {number} arc
   * @returns {Point[]}
   */
  line(arc) {
    const { points } = this.linkOf(arc);
    const line = Array.from({ length: points.length / 2 }, (_, at) => ({
      x: points[2 * at] * this.#scale,
      y: points[2 * at + 1] * this.#scale,
    }));
    return arc & 1 ? line.reverse() : line;
  }

  /** @param {number} arc */
  length(arc) {
    return (this.#lengths[arc >> 1] ??= lengthOf(this.line(arc)));
  }

  /**
   * The links whose boxes come within so many metres of a point.
   * @param {Point} point
   * @param {number} metres
   * @returns {Link[]}
   */
  linksNear(point, metres) {
    const x = point.x / this.#scale;
    const y = point.y / this.#scale;
    const reach = metres / this.#scale;
    return this.#tour.links.filter(({ box }) => x > box[0] - reach && x < box[2] + reach && y > box[1] - reach && y < box[3] + reach);
  }
}

/** Dijkstra's search, which goes only as far as it is asked to, and on from there at the next question. */
export class Search {
  #queue = new LabelHeap();
  /** @type {Set<string>} */
  #settledRuns = new Set();
  /** @type {Label[]} */
  #settled = [];
  /** @type {Set<string>} */
  #banned = new Set();
  /** @type {Set<string>} */
  #beginnings = new Set();
  #network;
  #costOf;

  /**
   * @param {Network} network
   * @param {{ arc: number, cost: number }[]} starts
   * @param {number[][]} bans
   * @param {(arc: number) => number} costOf Infinite for an arc that is not to be entered.
   */
  constructor(network, starts, bans, costOf) {
    this.#network = network;
    this.#costOf = costOf;
    for (const ban of bans) {
      this.#banned.add(ban.join());
      for (let length = 2; length < ban.length; length++) this.#beginnings.add(ban.slice(0, length).join());
    }
    for (const { arc, cost } of starts) this.#queue.push({ arc, cost, run: [arc], before: null });
  }

  /**
   * The arcs of the cheapest way whose last arc is a goal, and after which the `onward` arcs are legal. Or null.
   * @param {(arc: number) => boolean} isGoal
   * @param {number[]} onward
   */
  wayTo(isGoal, onward) {
    for (let rank = 0; ; rank++) {
      const label = this.#settled[rank] ?? this.#settleNext();
      if (!label) return null;
      if (isGoal(label.arc) && this.#runAfter(label.run, onward)) return arcsOf(label);
    }
  }

  #settleNext() {
    for (let label = this.#queue.pop(); label; label = this.#queue.pop()) {
      const key = label.run.join();
      if (this.#settledRuns.has(key)) continue;
      this.#settledRuns.add(key);
      this.#settled.push(label);
      this.#extend(label);
      return label;
    }
    return null;
  }

  /** @param {Label} before */
  #extend(before) {
    const network = this.#network;
    for (const arc of network.after(before.arc)) {
      const cost = before.cost + this.#costOf(arc) + (arc === (before.arc ^ 1) ? network.uTurnMetres : 0);
      const run = network.isOpen(arc) && cost < Infinity && this.#runAfter(before.run, [arc]);
      if (run) this.#queue.push({ arc, cost, run, before });
    }
  }

  /**
   * A label's `run` once it has gone on along some arcs, or null if that is banned.
   * @param {number[]} run
   * @param {number[]} arcs
   */
  #runAfter(run, arcs) {
    for (const arc of arcs) {
      const longer = [...run, arc];
      const endings = run.map((_, first) => longer.slice(first));
      if (endings.some((ending) => this.#banned.has(ending.join()))) return null;
      run = endings.find((ending) => this.#beginnings.has(ending.join())) ?? [arc];
    }
    return run;
  }
}

/** @param {Label} last */
function arcsOf(last) {
  const arcs = [];
  for (let label = /** @type {Label | null} */ (last); label; label = label.before) arcs.push(label.arc);
  return arcs.reverse();
}

/** A binary heap with the cheapest label on top. */
class LabelHeap {
  /** @type {Label[]} */
  #labels = [];

  /** @param {Label} label */
  push(label) {
    const labels = this.#labels;
    let at = labels.length;
    while (at > 0 && labels[(at - 1) >> 1].cost > label.cost) {
      labels[at] = labels[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    labels[at] = label;
  }

  pop() {
    const labels = this.#labels;
    const top = labels.at(0);
    const last = labels.pop();
    if (!last || !labels.length) return top;
    let at = 0;
    for (let child = 1; child < labels.length; child = 2 * at + 1) {
      if (labels[child + 1]?.cost < labels[child].cost) child++;
      if (labels[child].cost >= last.cost) break;
      labels[at] = labels[child];
      at = child;
    }
    labels[at] = last;
    return top;
  }
}
