// Markers, step numbers and arrows, each where nothing more important stands.

const FONT = getComputedStyle(document.documentElement).getPropertyValue("--font");
// From farther away than this, in metres per pixel, they would hide the streets.
const NUMBERS_FROM = 1.7;
const NUMBERS_ON_PAPER_FROM = 3.1;
const NAMES_FROM = 2.2;
const ARROWS_FROM = 9;
const MOST_STARTS = 6;
const MANY_ROUTES = 12;
const LONGEST_PIN = 48;
const PIXELS_PER_MILESTONE = 250 ** 2;
const STRIDES = [1, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

// Which parts of the picture are taken, on a coarse grid.
class Space {
  cells = new Set();

  // Takes the squares around the points if they are all free, or `anyway`.
  take(points, radius, anyway = false) {
    const size = 5;
    const wanted = [];
    for (const { x, y } of points) {
      for (let i = Math.round((x - radius) / size); i <= (x + radius) / size; i++) {
        for (let j = Math.round((y - radius) / size); j <= (y + radius) / size; j++) {
          const cell = i * 8192 + j;
          if (!anyway && this.cells.has(cell)) return false;
          wanted.push(cell);
        }
      }
    }
    for (const cell of wanted) this.cells.add(cell);
    return true;
  }
}

function paintLabels(context, view, tour, state, { links, routes, lanes, groups }) {
  Object.assign(context, { textAlign: "center", textBaseline: "middle" });
  const space = new Space();
  const badges = [...placeMarkers(view, tour, state, routes, space), ...placeStops(view, tour, state, space)];
  // On paper, the names of the route's own streets come before its numbers and arrows.
  const namedFirst = new Set(state.ink ? [...lanes.keys()].map((passage) => passage.link.name) : []);
  paintNames(context, view, links.filter((link) => namedFirst.has(link.name)), lanes, space, state.ink);
  badges.push(...placeNumbers(view, tour, state, routes, lanes, space));
  for (const group of [...groups].reverse()) {
    if (group.bold || view.metresPerPixel < ARROWS_FROM) paintArrows(context, view, group, space);
  }
  if (state.ink || view.metresPerPixel < NAMES_FROM) {
    paintNames(context, view, links.filter((link) => !namedFirst.has(link.name)), lanes, space, state.ink && "#555555");
  }
  for (const badge of badges.reverse()) paintBadge(context, badge);
}

function placeMarkers(view, tour, state, routes, space) {
  const pins = placePins(view, tour, routes);
  for (const { x, y, text } of pins) space.take(spread({ x, y, dx: 1, dy: 0 }, 6 * text.length), 12, true);
  if (state.step || state.trip || tour.stops.some((stop) => stop.order)) return pins;

  // The numbers of the routes, or of one route's trips, each on a street of its own where there is room.
  const byTrip = showsTrips(tour, state);
  const parts = byTrip ? routes[0].trips.filter((trip) => trip.demand) : routes.length > 1 ? routes : [];
  const size = byTrip ? 12 : parts.length > MANY_ROUTES ? 10 : 16;
  const numbers = parts.flatMap((part) => {
    const text = byTrip ? part.title : `${part.number}`;
    const fits = (at) => space.take(spread({ ...at, dx: 1, dy: 0 }, 6 * (text.length - 1)), 0.9 * size);
    const spot = middlesOf(part).find((point) => fits(view.point(...point)));
    return spot ? [{ ...view.point(...spot), text, fill: part.colour, size }] : [];
  });
  return [...pins, ...numbers];
}

// One pin for each place where routes start or end, or halt at a facility.
function placePins(view, tour, routes) {
  const pins = [];
  const pin = (at, text, look) => {
    const foot = view.point(...at);
    const there = pins.find((other) => apart(other.foot, foot) < 2);
    if (!there) pins.push({ y: foot.y - 21, foot, text, size: 12, fill: INK, ...look });
    else if (there.symbol !== "depot" && !there.text.toLowerCase().includes(text.toLowerCase())) there.text += ` · ${text}`;
  };
  for (const facility of tour.facilities) {
    const { points, title, kind } = facility;
    pin(points, title.length > LONGEST_PIN ? `${title.slice(0, LONGEST_PIN - 1)}…` : title, { fill: tour.colours.facility, square: true, symbol: kind, facility });
  }
  const isSame = (a, b) => a[0] === b[0] && a[1] === b[1];
  const crowded = (end) => new Set(routes.map((route) => `${route[end]}`)).size > MOST_STARTS && view.metresPerPixel > NAMES_FROM;
  for (const route of crowded("start") ? [] : routes) {
    const sharing = routes.filter((other) => isSame(other.start, route.start));
    const closed = sharing.every((other) => isSame(other.start, other.end));
    if (sharing.length > 1 || routes.length === 1) pin(route.start, closed ? gettext("Start and end") : pgettext("of a route, on the map", "Start"));
    else pin(route.start, gettext("Start {number}", { number: route.number }), { fill: route.colour });
  }
  for (const route of crowded("end") ? [] : routes) if (!isSame(route.start, route.end)) pin(route.end, pgettext("of a route, on the map", "End"));
  // A label leans toward the middle, so that one at the edge of the map stays whole.
  const lean = ({ foot }) => Math.max(-1, Math.min(1, 4 * (foot.x / view.width - 0.5))) ** 3;
  return pins.map((each) => ({ ...each, x: each.foot.x - lean(each) * 3.5 * Math.max(each.text.length - 5, 0) }));
}

function placeStops(view, tour, state, space) {
  const shown = tour.stops.filter((stop) => view.sees(stop) && isStopShown(stop, state));
  const atPlace = new Map();
  for (const stop of shown) {
    const place = `${stop.points}`;
    if (!atPlace.has(place)) atPlace.set(place, []);
    atPlace.get(place).push(stop);
  }
  const badges = [...atPlace.values()].map((stops) => {
    const [stop] = stops;
    const point = view.point(...stop.points);
    const fill = !stop.order ? tour.colours.unserved : hasManyColours(tour, state) ? colourOf(stop.passage.step, tour, state) : INK;
    const label = stopsLabel(stops);
    const text = space.take(spread({ ...point, dx: 1, dy: 0 }, 5 * Math.max(label.length - 2, 0)), 8) ? label : "";
    return { ...point, text, fill, size: text ? 10 : 4, square: true };
  });
  return badges.sort((a, b) => b.size - a.size);
}

// The stops at one place: "3", "3–5", or "3+" if the others do not follow at once.
function stopsLabel([first, ...others]) {
  const number = `${first.order || "!"}`;
  if (!others.length) return number;
  const areInTurn = others.every((stop, i) => stop.order === first.order + i + 1 && stop.passage.step.route === first.passage?.step.route);
  return areInTurn ? `${number}–${others.at(-1).order}` : `${number}+`;
}

const isStopShown = (stop, state) => !stop.passage || isShown(stop.passage.step, state);

function placeNumbers(view, tour, state, routes, lanes, space) {
  const current = state.step;
  const steps = current ? stepsFrom(current) : milestones(view, tour, state, routes, lanes);
  return steps.flatMap((step) => {
    const line = step.passages.slice(0, 12).map((passage) => lanes.get(passage)?.line);
    if (!line[0]) return [];
    const way = line.filter(Boolean).flat();
    const length = lengthOf(way);
    const distances = [24, 48, 72].filter((distance) => distance < length - 12);
    if (current || state.ink || view.metresPerPixel >= NUMBERS_FROM) distances.push(length / 2);
    const spots = distances.map((distance) => along(way, distance));
    const text = `${step.number}`;
    const spot = spots.find((at) => space.take(spread({ ...at, dx: 1, dy: 0 }, 5 * (text.length - 1)), 11)) ?? (step === current && spots[0]);
    const [fill, size] = step === current ? [HALO_COLOUR, 12] : ["#fff", 10];
    return spot ? [{ ...spot, text, fill, size, ink: INK, edge: colourOf(step, tour, state) }] : [];
  });
}

// Close up, every step. From afar, every 5th, 10th, 20th and so on, which still shows the order.
function milestones(view, tour, state, routes, lanes) {
  const close = view.metresPerPixel < (state.ink ? NUMBERS_ON_PAPER_FROM : NUMBERS_FROM);
  // Routes, trips and stops have numbers of their own.
  if (!close && (routes.length > 1 || (showsTrips(tour, state) && !state.trip) || tour.stops.length)) return [];
  const steps = routes.flatMap((route) => route.steps).filter((step) => lanes.has(step.passages[0]));
  const room = (view.width * view.height) / PIXELS_PER_MILESTONE;
  const stride = close ? 1 : STRIDES.find((each) => steps.length / each <= room);
  return steps.filter((step) => step.number % stride === 0);
}

function paintBadge(context, { x, y, text, fill, size, foot, square, symbol, ink = "#fff", edge = "#fff" }) {
  context.font = `700 ${size}px ${FONT}`;
  const height = 1.6 * size;
  const inset = symbol ? height - 3 : 0;
  const width = Math.max(height, context.measureText(text).width + 0.8 * size) + inset;
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: 3 });
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, square ? 2 : height / 2);
  if (foot) {
    trace(context, [{ x: foot.x - 6, y: y + 7 }, { x: foot.x + 6, y: y + 7 }, { x: foot.x, y: foot.y - 4 }]);
    context.closePath();
    context.moveTo(foot.x + 4, foot.y);
    context.arc(foot.x, foot.y, 4, 0, 2 * Math.PI);
  }
  context.stroke();
  context.fill();
  context.fillStyle = ink;
  context.fillText(text, x + inset / 2, y + 0.5);
  if (!symbol) return;
  context.save();
  context.transform(14 / 24, 0, 0, 14 / 24, x - width / 2 + 3, y - 7);
  context.stroke(Object.assign(new Path2D(ICONS[symbol]), { data: ICONS[symbol] }));
  context.restore();
}

function paintArrows(context, view, { lanes, colour, bold }, space) {
  const size = 0.8 * Math.max(view.lineWidth, bold ? 4 : 0) + 2;
  context.beginPath();
  // A run of lanes that are each too short for an arrow gets one now and then.
  let bare = 0;
  for (const [index, { line, length, previous }] of lanes.entries()) {
    bare = length + (previous === lanes[index - 1] ? bare : 0);
    const count = length < 26 && bare < 60 ? 0 : Math.ceil(Math.min(length, 20000) / 160);
    if (count) bare = 0;
    for (let i = 0; i < count; i++) {
      // Past the middle, so that the arrows of two opposite lanes do not meet.
      const { x, y, dx, dy } = along(line, ((i + 0.64) * length) / count);
      if (!space.take([{ x, y }], bold ? 4 : 7)) continue;
      const corner = (ahead, right) => ({ x: x + size * (ahead * dx - right * dy), y: y + size * (ahead * dy + right * dx) });
      trace(context, [corner(1.1, 0), corner(-0.8, 0.9), corner(-0.4, 0), corner(-0.8, -0.9)]);
      context.closePath();
    }
  }
  Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1.5 });
  context.stroke();
  context.fill();
}

// Points along a label of this width.
function spread({ x, y, dx, dy }, width) {
  const points = [];
  for (let at = -width / 2; at <= width / 2; at += 5) points.push({ x: x + dx * at, y: y + dy * at });
  return points;
}
