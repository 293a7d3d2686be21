// Where a vehicle is in the network, where it should rejoin its route, and the legal way from one to the other.

import { along, apart } from "../classic.js";
import { Search, arcOf } from "./network.js";

/** @import { Journey } from "../classic.js" */
/** @import { Passage, Point, Skip, Step } from "../types.js" */
/** @import { Network } from "./network.js" */

/**
 * So many metres along an arc. Unless it is `facing` that way, the vehicle may face either.
 * @typedef {{ arc: number, metres: number, facing: boolean }} Position
 */

/**
 * A passage, and the place at which it begins in the lap that is being driven.
 * @typedef {{ passage: Passage, from: number }} Leg
 */

/**
 * @typedef {object} Rejoining
 * @property {Position} start Where the way begins, which is facing back if the vehicle must turn round.
 * @property {boolean} turnsRound
 * @property {number[]} arcs The way, of which the last is the route's own unless it ends at a `halt`.
 * @property {number} place Where along the route that last arc begins, or where the halt is.
 * @property {Step | null} halt
 */

// A vehicle farther than this from every street is in a yard or a car park.
const ON_A_STREET_M = 60;
// In choosing the vehicle's street, driving across it counts as this much distance, and so does its being shut.
const ACROSS_M = 25;
const SHUT_M = 8;
// A vehicle this near an end of a passage is still, or already, at the junction.
const AT_THE_JUNCTION_M = 20;
// The route's own streets count for less, so that the way soon runs into them.
const OWN_FACTOR = 0.8;
// The way may cut off this much deadhead. Beyond that the driver should find the route as it is on paper.
const MOST_CUT_OFF_M = 400;
// More than any detour costs.
const LAST_CHOICE_M = 1e8;

/**
 * @param {Network} network
 * @param {Point} point
 * @param {Point | null} direction
 * @param {Skip[]} skips
 * @returns {Position | null}
 */
export function positionNear(network, point, direction, skips) {
  const skipped = skippedLinks(skips);
  let best = null;
  let least = Infinity;
  for (const link of network.linksNear(point, ON_A_STREET_M)) {
    const line = network.line(2 * link.index);
    const { metres, distance } = footOn(line, point);
    if (distance > ON_A_STREET_M) continue;
    const { dx, dy } = along(line, metres);
    const agreement = direction ? dx * direction.x + dy * direction.y : 1;
    const arc = 2 * link.index + (agreement < 0 ? 1 : 0);
    const isShut = skipped.has(link.index) || (direction ? !network.isOpen(arc) : !link.open);
    const misfit = distance + ACROSS_M * (1 - Math.abs(agreement)) + (isShut ? SHUT_M : 0);
    if (misfit >= least) continue;
    least = misfit;
    best = { arc, metres: arc & 1 ? network.length(arc) - metres : metres, facing: Boolean(direction) };
  }
  return best;
}

/**
 * How far along a line it comes nearest to a point, and how near.
 * @param {Point[]} line
 * @param {Point} point
 */
function footOn(line, point) {
  let best = { metres: 0, distance: Infinity };
  let begun = 0;
  for (let at = 1; at < line.length; at++) {
    const foot = L.LineUtil.closestPointOnSegment(L.point(point), L.point(line[at - 1]), L.point(line[at]));
    if (apart(foot, point) < best.distance) best = { metres: begun + apart(line[at - 1], foot), distance: apart(foot, point) };
    begun += apart(line[at - 1], line[at]);
  }
  return best;
}

/**
 * The position of a vehicle that is on its route. One that has barely entered a skipped street can still turn off.
 * @param {Journey} journey
 * @param {Skip} skip
 * @returns {Position}
 */
export function positionOnRoute({ passage, place, route }, skip) {
  const before = route.passages[route.passages.indexOf(passage) - 1];
  const metres = place - passage.from;
  const isAtEntry = before && metres < AT_THE_JUNCTION_M && skip.arcs.includes(arcOf(passage));
  if (isAtEntry) return { arc: arcOf(before), metres: before.to - before.from, facing: true };
  return { arc: arcOf(passage), metres, facing: true };
}

/**
 * The way to the first work from a place on that can be reached without a skipped street, but never beyond a halt.
 * A street that was skipped before the last may be open again, and is tried if there is no other way.
 * @param {Network} network
 * @param {Journey} journey
 * @param {Position} position
 * @param {number} place
 * @param {Skip[]} skips
 * @returns {Rejoining | null}
 */
export function findRejoining(network, journey, position, place, skips) {
  const found = rejoiningWithout(network, journey, position, place, skips);
  return found ?? (skips.length > 1 ? rejoiningWithout(network, journey, position, place, skips.slice(-1)) : null);
}

/** @type {typeof findRejoining} */
function rejoiningWithout(network, journey, position, place, skips) {
  const skipped = skippedLinks(skips);
  const halt = journey.haltFrom(place) ?? null;
  const legs = legsBetween(journey, place, halt?.from ?? journey.matcher.end);
  const own = new Set(legs.map(({ passage }) => arcOf(passage)));
  const unavoidable = arcsToWayOut(network, position, skips);
  /** @param {number} arc */
  function costOf(arc) {
    if (unavoidable.includes(arc)) return LAST_CHOICE_M;
    if (skipped.has(arc >> 1)) return Infinity;
    return network.length(arc) * (own.has(arc) ? OWN_FACTOR : network.linkOf(arc).factor);
  }
  const starts = startsFrom(network, position, skips);
  const search = new Search(network, starts, [...network.bans, ...begunBans(network, starts)], costOf);

  /**
   * @param {number[]} arcs
   * @param {number} after The leg that follows them.
   * @returns {Rejoining}
   */
  function rejoining(arcs, after) {
    let shared = 0;
    while (shared < after && arcs.at(-1 - shared) === arcOf(legs[after - 1 - shared].passage)) shared++;
    const isReversed = arcs[0] !== position.arc;
    const metres = isReversed ? network.length(arcs[0]) - position.metres : position.metres;
    return {
      start: { arc: arcs[0], metres, facing: position.facing },
      turnsRound: isReversed && position.facing,
      arcs: shared ? arcs.slice(0, arcs.length - shared + 1) : arcs,
      place: shared || !halt ? legs[after - shared].from : halt.from,
      halt: shared ? null : halt,
    };
  }

  const longestBan = network.bans.reduce((longest, ban) => Math.max(longest, ban.length), 0);
  for (const [index, { passage, from }] of legs.entries()) {
    const isStartOrEnd = (place === 0 && index === 0) || (!halt && index === legs.length - 1);
    const isNeeded = passage.hasWork || isStartOrEnd || from > place + MOST_CUT_OFF_M;
    if (!isNeeded || skipped.has(passage.link.index)) continue;
    const onward = legs.slice(index + 1, index + longestBan).map((leg) => arcOf(leg.passage));
    const arcs = search.wayTo((arc) => arc === arcOf(passage), onward);
    if (arcs) return rejoining(arcs, index + 1);
  }
  if (!halt) return null;
  const junction = junctionOf(network, halt);
  const arcs = search.wayTo((arc) => network.endOf(arc) === junction, []);
  return arcs && rejoining(arcs, legs.length);
}

/** @param {Skip[]} skips */
const skippedLinks = (skips) => new Set(skips.flatMap(({ arcs }) => arcs.map((arc) => arc >> 1)));

/**
 * @param {Network} network
 * @param {Step} halt
 */
function junctionOf(network, { route, from }) {
  const before = route.passages.findLast((passage) => passage.from < from);
  return network.endOf(before ? arcOf(before) : arcOf(route.passages[0]) ^ 1);
}

/**
 * The passages between two places, less one of which only the last metres are left.
 * @param {Journey} journey
 * @param {number} from
 * @param {number} to
 * @returns {Leg[]}
 */
function legsBetween({ route, path }, from, to) {
  const laps = path.cycle ? [0, path.length] : [0];
  const legs = laps.flatMap((lap) =>
    route.passages
      .filter((passage) => passage.to + lap > from && passage.from + lap < to - 0.1)
      .map((passage) => ({ passage, from: passage.from + lap })),
  );
  const driven = legs.length > 1 ? from - legs[0].from : 0;
  const left = legs.length > 1 ? legs[1].from - from : Infinity;
  return left < Math.min(AT_THE_JUNCTION_M, driven) ? legs.slice(1) : legs;
}

/**
 * The vehicle can go on or turn round, also to leave a street that it should not be in.
 * It goes on towards a blockage only on a one-way street.
 * @param {Network} network
 * @param {Position} position
 * @param {Skip[]} skips
 */
function startsFrom(network, { arc, metres, facing }, skips) {
  const blocked = new Set(skips.flatMap(({ arcs }) => arcs));
  return [
    { arc, cost: network.length(arc) - metres },
    { arc: arc ^ 1, cost: metres + (facing ? network.uTurnMetres : 0) },
  ]
    .filter((start) => network.isLegal(start.arc) && !(blocked.has(start.arc) && network.isLegal(start.arc ^ 1)))
    .map((start) => (network.isOpen(start.arc) ? start : { ...start, cost: start.cost + LAST_CHOICE_M }));
}

/**
 * A vehicle in a skipped one-way street has to go on to the first way out, if one comes before the street's end.
 * @param {Network} network
 * @param {Position} position
 * @param {Skip[]} skips
 */
function arcsToWayOut(network, { arc }, skips) {
  const blocked = skips.at(-1)?.arcs ?? [];
  return blocked.includes(arc) && !network.isLegal(arc ^ 1) ? blocked.slice(blocked.indexOf(arc) + 1, -1) : [];
}

/**
 * Where the vehicle came from is not known, so it may be in the middle of any banned run.
 * @param {Network} network
 * @param {{ arc: number }[]} starts
 */
function begunBans(network, starts) {
  const arcs = starts.map(({ arc }) => arc);
  const rests = network.bans.flatMap((ban) => ban.flatMap((arc, at) => (at && arcs.includes(arc) ? [ban.slice(at)] : [])));
  return rests.filter((rest) => rest.length > 1);
}
