// Painting the streets and the routes on a canvas.

const PAPER = "#f4f2ed";
const INK = "#1c2430";
const AREA_COLOUR = "#7d6fb0";
const DONE_COLOUR = "#939ba6";
const HALO_COLOUR = "#ffd53d";
// Browsers slow down on one path of very many lines.
const LINES_PER_STROKE = 200;

// `state` says which route and trip are shown alone, the current step, the street that was picked, and any journey.
function paint(context, view, tour, state) {
  context.lineJoin = "round";
  const links = tour.links.filter((link) => view.sees(link));
  const routes = state.route ? [state.route] : tour.routes;
  const lanes = layLanes(links, view, (passage) => isShown(passage.step, state));
  const groups = groupLanes(lanes, routes, tour, state);
  const stroke = (things, style) => strokeAll(context, things, style, (c, thing) => trace(c, view.line(thing)));
  const width = view.lineWidth;

  // Over any tiles too: a server's refusal can be a picture, which the browser takes for a tile.
  const close = width > 2.4;
  stroke(links, { colour: state.ink ? "#bbbbbb" : close ? "#dad6cc" : "#d3cfc5", width: close ? 1.6 * width + 2 : 0.9 * width });
  if (close) stroke(links, { colour: "#fff", width: 1.6 * width });
  stroke(tour.outline, { colour: AREA_COLOUR, width: 1.5, dashes: [10, 4, 2, 4] });
  paintChanges(context, view, tour, state);
  const marked = [state.picked ?? [], state.found ?? []].flat().filter((thing) => thing.points.length > 2);
  stroke(marked, { colour: paler(HALO_COLOUR, 0.3), width: 3 * width + 7 });
  const unserved = tour.unserved.filter((street) => view.sees(street));
  stroke(unserved, { colour: paler(tour.colours.unserved, 0.85), width: 1.6 * width });
  stroke(unserved, { colour: tour.colours.unserved, width, dashes: [0.01, 1.9 * width], cap: "round" });

  for (const group of groups) paintLanes(context, view, group);
  paintLabels(context, view, tour, state, { links, routes, lanes, groups });
}

// Lanes that look alike, in the order in which they are painted.
function groupLanes(lanes, routes, tour, state) {
  const groups = new Map();
  const byTrip = showsTrips(tour, state);
  for (const route of routes) {
    let previous;
    for (const passage of route.passages) {
      const lane = lanes.get(passage);
      if (lane && previous) [lane.previous, previous.next] = [previous, lane];
      previous = lane;
      if (!lane) continue;
      const phase = PHASES.indexOf(phaseOf(passage, state));
      const key = ((byTrip ? passage.step.trip : route).number * PHASES.length + phase) * 2 + passage.isSolid;
      if (!groups.has(key)) groups.set(key, { ...lookOf(tour, state, passage, PHASES[phase]), phase, lanes: [] });
      groups.get(key).lanes.push(lane);
    }
  }
  return [...groups.values()].sort((a, b) => a.phase - b.phase || a.serves - b.serves);
}

const PHASES = ["later", "done", "plain", "missed", "next", "current"];

function phaseOf(passage, { step: current, journey, following }) {
  const { step } = passage;
  if (journey?.route === step.route && journey.isMissed(passage)) return "missed";
  if (!current) return "plain";
  const ahead = step.route === current.route ? step.index - current.index : Infinity;
  if (ahead >= 0 && ahead <= STEPS_AHEAD) return ahead ? "next" : "current";
  return (following ? journey.isDriven(passage) : ahead < 0) ? "done" : "later";
}

function lookOf(tour, state, { step, isSolid: serves }, phase) {
  const own = serves || (hasManyColours(tour, state) && !state.ink) ? colourOf(step, tour, state) : tour.colours.deadhead;
  // Among many routes, the ways to and from their districts would hide the districts.
  const faint = !serves && !state.route && tour.routes.length > MANY_ROUTES;
  const colour = { later: paler(own, 0.68), plain: faint ? paler(own, 0.6) : own, done: DONE_COLOUR, missed: tour.colours.unserved }[phase] ?? own;
  // From afar, a route among others needs more than a hairline for its colour to show.
  const thinnest = state.route ? 2.2 : serves && tour.routes.length > MANY_ROUTES ? 1.4 : 0;
  return { colour, thinnest, serves: serves && phase !== "missed", bold: phase === "next" || phase === "current", halo: phase === "current" };
}

function paintLanes(context, view, { lanes, colour, thinnest, serves, bold, halo }) {
  const stroke = (style) => strokeAll(context, lanes, style, (c, lane) => traceLane(c, lane, view));
  const width = (bold ? Math.max(3, 1.15 * view.lineWidth) : Math.max(thinnest, view.lineWidth)) * (serves ? 1 : 0.7);
  if (halo) stroke({ colour: HALO_COLOUR, width: width + 11 });
  if (bold) stroke({ colour: "#fff", width: width + 2.5 });
  // Under the dashes, a pale line keeps short pieces from vanishing.
  if (!serves) stroke({ colour: paler(colour, 0.72), width });
  stroke({ colour, width, dashes: serves ? [] : [1.6 * width + 1, width + 1] });
}

function strokeAll(context, things, { colour, width, dashes = [], cap }, addToPath) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: cap ?? (dashes.length ? "butt" : "round") });
  context.setLineDash(dashes);
  for (let first = 0; first < things.length; first += LINES_PER_STROKE) {
    context.beginPath();
    for (const thing of things.slice(first, first + LINES_PER_STROKE)) addToPath(context, thing);
    context.stroke();
  }
  context.setLineDash([]);
}

// Mixed with white, not made transparent, so that lines do not darken where they meet.
function paler(colour, share) {
  const channel = (at) => Math.round(parseInt(colour.slice(at, at + 2), 16) * (1 - share) + 255 * share);
  return `#${[1, 3, 5].map((at) => channel(at).toString(16).padStart(2, "0")).join("")}`;
}
