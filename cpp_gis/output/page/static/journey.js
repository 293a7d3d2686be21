// One crew's way along its route: where it is, what it has served or skipped, and the file that says so.

// As for --done: a passage is driven if no more than a tenth of it is missing, or a few metres of a short one.
const isMostlyDriven = (length, missing) => missing <= Math.min(Math.max(25, 0.1 * length), 0.4 * length);
// This near the end of a step, the street to skip is that of the next one.
const AT_THE_CORNER_M = 35;

class Journey {
  // Stretches [from, to] of the route, in order and apart.
  #driven = [];
  // Each skip's `from` and `to` along the route, and the place where the vehicle `was`. Its `arcs` are the blocked ones.
  #skips = [];
  // If set, the place that is shown instead of the matcher's, which wanders.
  shownPlace = null;

  constructor(tour, route, map) {
    Object.assign(this, { tour, route, map, key: Journey.keyOf(tour, route), scale: metresPerUnit(map, route.box) });
    // Joined elsewhere, a route with halts would have loads that do not fit.
    const cycle = !route.steps.some((step) => step.facility) && route.start.every((value, axis) => value === route.end[axis]);
    this.path = new Path(this.#measure(), cycle);
    this.matcher = new Matcher(this.path, { pace: this.path.length / Math.max(route.seconds, 1), cycle });
    this.landmarks = this.#placeLandmarks();
    this.halts = route.steps.filter((step) => step.facility);
    this.matcher.halts = this.halts.map((step) => step.from);
    const kept = recall(this.key);
    if (kept) [this.#driven, this.#skips, this.matcher.memory] = [kept.driven, kept.skips, kept.matcher];
    this.#bar();
  }

  static keyOf(tour, route) {
    return `${tour.fingerprint} route ${route.number}`;
  }

  // Gives each passage and step its `from` and `to`, and returns the route's points in metres.
  #measure() {
    const line = [];
    let place = 0;
    for (const step of this.route.steps) {
      step.from = place;
      for (const passage of step.passages) {
        passage.from = place;
        const points = pointsOf(passage);
        for (let i = 0; i < points.length; i += 2) {
          const [x, y] = [points[i] * this.scale, points[i + 1] * this.scale];
          if (line.length) place += Math.sqrt((x - line.at(-2)) ** 2 + (y - line.at(-1)) ** 2);
          line.push(x, y);
        }
        passage.to = place;
      }
      step.to = place;
    }
    return line;
  }

  // Where the crew has to halt, in order: each with its `place`, and its `stop` or the `step` at a facility.
  #placeLandmarks() {
    const stops = this.route.stops.filter((stop) => stop.points.length);
    const landmarks = stops.map((stop) => ({
      place: this.path.nearest({ x: stop.points[0] * this.scale, y: stop.points[1] * this.scale }, stop.passage.from, stop.passage.to),
      stop,
    }));
    const halts = this.route.steps.filter((step) => step.facility);
    landmarks.push(...halts.map((step) => ({ place: step.from, step })));
    return landmarks.sort((a, b) => a.place - b.place);
  }

  // The place within one lap.
  get place() {
    return this.#inLap(this.#current);
  }

  get #current() {
    return this.shownPlace ?? this.matcher.place;
  }

  get skips() {
    return this.#skips.map((skip) => ({ arcs: [], ...skip }));
  }

  // The first visit to a facility from a place on.
  haltFrom(place) {
    return this.halts.find((step) => step.from >= place);
  }

  #inLap(place) {
    const { length, cycle } = this.path;
    return cycle ? (place + length + 1e-6) % length : Math.min(Math.max(place, 0), length - 1e-6);
  }

  get passage() {
    const { passages } = this.route;
    const { place } = this;
    return passages[Math.min(firstWhere(passages, ({ to }) => to > place), passages.length - 1)];
  }

  get step() {
    return this.matcher.arrived ? this.route.steps.at(-1) : this.passage.step;
  }

  // The distance to the end, which on a cycle is where it was joined.
  get remaining() {
    return Math.min(this.matcher.end - this.#current, this.path.length);
  }

  // The step after one. The arrival is passed over if the lap goes on.
  after(step) {
    const { steps } = this.route;
    const goesOn = step.number === steps.length - 1 && this.remaining > step.to - this.place + SAME_PASS_M;
    return steps[goesOn ? 0 : step.number];
  }

  update(fix) {
    const stretch = this.matcher.update(fix);
    if (stretch) for (const [from, to] of this.#laps(...stretch)) this.#drive(from, to);
    this.#keep();
  }

  // The vehicle has joined the route at one place, and driven on to another.
  resume(joined, place, time) {
    const start = this.matcher.followsOn(joined) ? Math.min(this.matcher.place, joined) : joined;
    for (const [from, to] of this.#laps(start, place)) this.#drive(from, to);
    if (this.matcher.fresh) this.matcher.end = joined + this.path.length;
    this.matcher.resumeAt(place, time);
    this.#keep();
  }

  // The vehicle has been to a facility.
  pass(halt) {
    this.#moveTo(halt.from + 0.01);
  }

  // A stretch as one or two within the lap.
  #laps(from, to) {
    const { length } = this.path;
    const cut = (shift) => [Math.max(from - shift, 0), Math.min(to - shift, length)];
    return [cut(0), cut(length)].filter(([start, end]) => start < end);
  }

  #drive(from, to) {
    const first = firstWhere(this.#driven, ([, end]) => end >= from);
    const met = this.#driven.slice(first, firstWhere(this.#driven, ([start]) => start > to));
    this.#driven.splice(first, met.length, [Math.min(from, met[0]?.[0] ?? from), Math.max(to, met.at(-1)?.[1] ?? to)]);
  }

  isDriven({ from, to }) {
    const overlap = ([start, end]) => Math.max(Math.min(end, to) - Math.max(start, from), 0);
    return !this.isSkipped({ from, to }) && isMostlyDriven(to - from, to - from - sumOf(this.#driven.map(overlap)));
  }

  hasPassed(place) {
    return this.#driven.some(([from, to]) => from - NEAR_M <= place && place <= to + NEAR_M);
  }

  isSkipped({ from, to }) {
    const middle = (from + to) / 2;
    return this.#skips.some((skip) => this.#laps(skip.from, skip.to).some(([start, end]) => start < middle && middle < end));
  }

  // Whether a passage should have been served or its stops visited by now, and was not.
  isMissed(passage) {
    const { place, end, joining } = this.matcher;
    const start = end - this.path.length;
    const lap = passage.from < start - 1 ? this.path.length : 0;
    const behind = !joining && passage.to + lap <= place;
    return passage.hasWork && (behind || this.isSkipped(passage)) && !this.isDriven(passage);
  }

  // The step that Skip would leave out.
  get blocked() {
    const { step } = this;
    const next = this.after(step);
    const atCorner = step.to - this.place < Math.min(AT_THE_CORNER_M, this.place - step.from);
    // Before a dead end, it is the last metres that are blocked, and not the way out.
    const leadsOn = next?.passages.length && next.passages[0].link !== step.passages.at(-1)?.link;
    return atCorner && leadsOn ? next : step;
  }

  // A skip ends just short of a facility, and nothing is then left to skip before it.
  get canSkip() {
    return !this.matcher.arrived && !(this.haltFrom(this.#current)?.from < this.#current + 1);
  }

  // The rest of a street and the way back along it, but no visit to a facility.
  get nextSkip() {
    const { blocked, place } = this;
    const { passages } = this.route;
    const ahead = blocked === this.step ? blocked.passages.filter(({ to }) => to > place) : blocked.passages;
    const links = new Set(ahead.map((passage) => passage.link));
    let last = passages.indexOf(ahead.at(-1));
    const halt = this.haltFrom(this.#current)?.from ?? Infinity;
    while (links.has(passages[last + 1]?.link) && passages[last].to < halt) last++;
    const lap = this.#current - place + (blocked.index < this.step.index ? this.path.length : 0);
    const arcs = ahead.map(({ link, forward }) => 2 * link.index + 1 - forward);
    return { from: lap + ahead[0].from, to: Math.min(lap + passages[last].to, halt - 0.02), was: this.#current, arcs };
  }

  skip(skip) {
    this.#skips.push(skip);
    this.#moveTo(skip.to + 0.01);
  }

  // Takes back a skip that has just been made, or else goes to the start of the step before.
  back() {
    const { matcher, place } = this;
    const { step } = this.passage;
    const skip = this.#skips.at(-1);
    const moves = this.route.steps.filter((each) => each.passages.length);
    const previous = moves.at(step === moves[0] && !this.path.cycle ? 0 : moves.indexOf(step) - 1);
    const start = this.#current - this.#inLap(place - previous.from) + 0.01;
    const target = skip && start < skip.to && skip.to <= matcher.place + 1 ? skip.was : start;
    this.#skips = this.#skips.filter(({ to }) => to <= target);
    this.#moveTo(Math.max(target, matcher.end - this.path.length));
  }

  #moveTo(place) {
    this.shownPlace = null;
    this.matcher.moveTo(place);
    this.#bar();
    this.#keep();
  }

  #bar() {
    this.matcher.barred = this.#skips.map(({ from, to }) => [from, to]);
  }

  #keep() {
    this.isKept = remember(this.key, { driven: this.#driven, skips: this.#skips, matcher: this.matcher.memory });
  }

  // The lengths that were to be served: those that are, and those that are not. A route that only visits counts whole.
  get tally() {
    const tally = { served: 0, left: 0 };
    for (const passage of this.route.passages) {
      if (passage.isSolid) tally[this.isDriven(passage) ? "served" : "left"] += passage.to - passage.from;
    }
    return tally;
  }

  // The passages that were driven, like those of tour.geojson.
  toGeoJson() {
    const rounded = (degrees) => Number(degrees.toFixed(6));
    const features = this.route.passages.filter((passage) => this.isDriven(passage)).map((passage) => {
      const points = pointsOf(passage);
      const coordinates = Array.from({ length: points.length / 2 }, (_, i) => {
        const { lat, lng } = this.map.unproject(points.slice(2 * i, 2 * i + 2), 0);
        return [L.Util.wrapNum(lng, [-180, 180], true), lat].map(rounded);
      });
      const properties = { route: this.route.number, step: passage.step.number, name: passage.link.name, serve: Boolean(passage.serve) };
      return { type: "Feature", properties, geometry: { type: "LineString", coordinates } };
    });
    return { type: "FeatureCollection", features };
  }
}

// A passage's points in driving direction.
function pointsOf({ link: { points }, forward }) {
  return forward ? points : points.map((_, i) => points[points.length - 2 - i + 2 * (i % 2)]);
}

// The index of the first item that passes a test which all later ones pass too.
function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
