// The data of data.py as objects. Points are pixels of the map at zoom 0, as [x, y, x, y, ...].

function readTour(data, map) {
  const read = (columns) => rowsOf(columns, readLines(columns.lines, data.unitsPerDegree, map));
  const links = read(data.links);
  links.forEach((link, index) => Object.assign(link, { index, passages: [] }));
  const passages = rowsOf(data.passages, data.passages.link.map(() => ({})));
  const steps = rowsOf(data.steps, data.steps.number.map((_, index) => ({ index })));
  const routes = data.routes.map((route) => ({ ...route, steps: [], stops: [] }));

  let route = -1;
  let first = 0;
  for (const step of steps) {
    if (step.number === 1) route += 1;
    step.route = routes[route];
    step.route.steps.push(step);
    step.passages = passages.slice(first, (first += step.passages));
    for (const passage of step.passages) {
      passage.step = step;
      // Deadhead is dashed only where there is service to tell it from.
      passage.isSolid = Boolean(passage.serve) || step.route.onlyVisits;
      passage.hasWork = Boolean(passage.serve);
      passage.link = links[passage.link];
      passage.link.passages.push(passage);
    }
  }
  routes.forEach(describeRoute);
  const facilities = read(data.facilities);
  for (const step of steps) step.facility = facilities[step.facility];
  const outline = readLines(data.outline, data.unitsPerDegree, map);
  const allStops = read(data.stops);
  for (const stop of allStops) {
    stop.passage = passages[stop.passage];
    if (!stop.passage) continue;
    stop.passage.step.route.stops.push(stop);
    stop.passage.hasWork = true;
  }
  for (const each of routes) each.stopCount = numberText(each.stops.length);
  const stops = allStops.filter((stop) => stop.points.length);
  return { ...data, links, steps, routes, outline, unserved: read(data.unserved), allStops, stops, facilities, changes: read(data.changes) };
}

// Copies each column onto the rows. A column of texts holds each text once, and an index into them.
function rowsOf(columns, rows) {
  for (const [name, column] of Object.entries(columns)) {
    if (name === "lines") continue;
    rows.forEach((row, i) => (row[name] = column.texts ? column.texts[column.index[i]] : column[i]));
  }
  return rows;
}

function readLines({ points: counts, lat, lon }, unitsPerDegree, map) {
  const { crs } = map.options;
  let [at, north, east] = [0, 0, 0];
  return counts.map((count) => {
    const points = [];
    for (const end = at + count; at < end; at++) {
      north += lat[at];
      east += lon[at];
      const { x, y } = crs.latLngToPoint({ lat: north / unitsPerDegree, lng: east / unitsPerDegree }, 0);
      points.push(x, y);
    }
    return { points, box: boxOfPoints(points) };
  });
}

function describeRoute(route) {
  route.passages = route.steps.flatMap((step) => step.passages);
  const [first, last] = [route.passages[0], route.passages.at(-1)];
  route.start = endOf(first.link, !first.forward);
  route.end = endOf(last.link, last.forward);
  route.box = boxAround(route.passages.map((passage) => passage.link));
  describeTrips(route);
}

// Points on the streets that a route or a trip serves, from its middle outward.
function middlesOf(part) {
  if (part.middles) return part.middles;
  const served = part.passages.filter((passage) => passage.serve).map((passage) => endOf(passage.link, passage.forward));
  const [x, y] = [0, 1].map((axis) => served.map((point) => point[axis]).sort((a, b) => a - b)[served.length >> 1]);
  const away = (point) => (point[0] - x) ** 2 + (point[1] - y) ** 2;
  return (part.middles = served.sort((a, b) => away(a) - away(b)));
}

const endOf = (link, atHead) => (atHead ? link.points.slice(-2) : link.points.slice(0, 2));

// A box is [left, top, right, bottom].
function boxOfPoints(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    box[i % 2] = Math.min(box[i % 2], points[i]);
    box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], points[i]);
  }
  return box;
}

function boxAround(things) {
  const corners = [];
  for (const { box } of things) corners.push(box[0], box[1], box[2], box[3]);
  return boxOfPoints(corners);
}

function boxOfStep(step) {
  return step.passages.length ? boxAround(step.passages.map((p) => p.link)) : boxOfPoints(step.facility?.points ?? step.route.end);
}

const STEPS_AHEAD = 3;

// A step and the next few.
const stepsFrom = (step) => step.route.steps.slice(step.number - 1, step.number + STEPS_AHEAD);

// The box of one route, or of all there is to see.
function boxOfTour(tour, route) {
  return route?.box ?? boxAround([tour.routes, tour.unserved, tour.links].find((things) => things.length));
}
