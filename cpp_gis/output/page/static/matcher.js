// Matching positions to a route in order, so that a street that is passed again never causes a jump.
//
// This file and hypothesis.js use nothing of the page. Lengths are metres on a flat map, and a place is
// a distance along the route. A fix is { x, y, time, accuracy, speed, direction }: the time in seconds,
// the direction as a unit vector { x, y }, and the last three null if they are not known.

// A fix that is vaguer than this could be on any street around.
const VAGUEST_M = 80;
// A route this near may be the one that the vehicle is on.
const NEAR_M = 30;
// Places this near along the route are the same pass.
const SAME_PASS_M = 45;
// After a longer silence the vehicle may be anywhere, and has to be found again.
const LONGEST_GAP_S = 120;
// Up to this long, a silence over a direct stretch of the route is taken for a tunnel.
const LONGEST_TUNNEL_S = 900;
// The route is rejoined only this far from where it was left, plus the way travelled since.
const REJOIN_BEHIND_M = 150;
const REJOIN_AHEAD_M = 1200;
const MOST_UNSEEN_M = 3000;
// A direct way by street is up to this much longer than the straight line.
const WINDING = 1.3;
// A rejoining counts once the vehicle has followed the route for at least this distance.
const PROOF_M = 25;
// The way through a gap in the fixes counts once the route has been followed this far after it.
const GAP_PROOF_M = 120;
// For this distance after a leap ahead, the vehicle may still come back to where it left the route.
const LEAP_MEMORY_M = 600;
// After joining, other passes of the same street stay in the running for a distance between these two.
const SETTLED_M = { least: 100, most: 600 };
const ARRIVED_M = 15;

class Matcher {
  // Whether the vehicle is on the route. If not, `place` is where it should rejoin.
  onRoute = false;
  // Whether it is being led back. The later streets that this takes it along are then no sign of a shortcut.
  isLed = false;
  #hypotheses = [];
  #last = null;
  // While joining, the first pass from this place on is taken.
  #preferred = null;
  // The last change of place that was not driven, and the guess that the vehicle is back where it began.
  #leap = null;
  #rival = null;
  // A stretch that was passed without fixes, until those after it have borne it out.
  #gap = null;
  // After a long silence: how far the vehicle may have come, and the straight length of what may be a tunnel.
  #unseen = 0;
  #tunnel = 0;

  // `pace` is the usual speed. On a `cycle`, places run on past the path's length into a second lap.
  constructor(path, { pace, cycle }) {
    Object.assign(this, { path, cycle, place: 0, end: path.length, speeds: new SpeedModel(pace), pace });
    // Stretches [from, to] that are not to be matched.
    this.barred = [];
    // The places of halts, which are passed only by driving through them.
    this.halts = [];
    // Whether any pass will do, and whether the lap then starts from there.
    this.joining = this.fresh = cycle;
  }

  get arrived() {
    return this.place >= this.end;
  }

  // What is needed to go on after a reload.
  get memory() {
    const { place, end, joining, fresh } = this;
    return { place, end, joining, fresh, time: this.onRoute ? this.#last.time : null };
  }

  set memory({ place, end, joining, fresh, time }) {
    Object.assign(this, { place, end, joining, fresh });
    if (!joining && time !== null) this.resumeAt(place, time);
  }

  // Takes it as known that the vehicle was at this place.
  resumeAt(place, time) {
    this.moveTo(place);
    this.#last = { ...this.path.at(place), time };
    this.#hypotheses = [new Hypothesis(this, place)];
    this.onRoute = true;
  }

  // Expects the vehicle at this place next.
  moveTo(place) {
    this.place = Math.min(place, this.end);
    this.joining = this.fresh = false;
    this.#leap = null;
    this.#lose();
  }

  // Takes the first pass from here on that the vehicle is found on, however far ahead.
  joinAnywhere() {
    this.#lose();
    [this.joining, this.#preferred] = [true, this.place];
  }

  // Whether the vehicle is on a later street of the route, before any `limit`.
  canJoin(fix, limit = Infinity) {
    return !this.joining && this.#passesFrom(this.place, fix).some((place) => place <= limit + NEAR_M && this.#isPossible(place, fix));
  }

  // Whether rejoining at a place leaves out nothing, or only a tunnel.
  followsOn(place) {
    return place - this.place < Math.max(SAME_PASS_M, WINDING * this.#tunnel);
  }

  // The driver has left the way back, so a pass that the vehicle has already followed for long enough is meant.
  noteOwnChoice() {
    for (const each of this.#hypotheses) each.isChosen = each.place >= Math.min(each.start + each.proof, this.#lastProof(each));
  }

  // Takes a fix. Returns the stretch [from, to] that it shows to have been driven, if any.
  update(fix) {
    if (fix.accuracy > VAGUEST_M || this.arrived) return null;
    const last = this.#last ?? fix;
    const moved = Math.hypot(fix.x - last.x, fix.y - last.y);
    let seconds = Math.max(fix.time - last.time, 0);
    this.#last = fix;
    if (seconds > LONGEST_GAP_S) {
      const tunnel = this.onRoute && seconds < LONGEST_TUNNEL_S ? moved : 0;
      if (moved > 2 * NEAR_M) this.#lose(Math.min(this.pace * seconds, MOST_UNSEEN_M), tunnel);
      seconds = 1;
    }
    for (const hypothesis of this.#hypotheses) hypothesis.update(fix, seconds);
    this.#rival?.update(fix, seconds);
    if (this.#rival?.refuted) this.#rival = null;
    this.#hypotheses = this.#hypotheses.filter((hypothesis) => !hypothesis.refuted);

    const driven = this.joining ? this.#join(fix) : this.onRoute ? this.#track(fix) : this.#rejoin(fix);
    if (!driven || this.end - this.place > ARRIVED_M) return driven;
    this.place = this.end;
    return [driven[0], this.end];
  }

  #lose(unseen = 0, tunnel = 0) {
    this.onRoute = false;
    this.#hypotheses = [];
    this.#gap = this.#rival = null;
    [this.#unseen, this.#tunnel] = [unseen, tunnel];
  }

  #track(fix) {
    const [hypothesis] = this.#hypotheses;
    const from = this.#gap?.from ?? this.place;
    if (!hypothesis) {
      // What seemed to be the way on after a gap is in doubt, so any place up to there will do.
      if (this.#gap) this.#leap = { from: this.place, to: from, direct: true };
      const unseen = this.place - from;
      this.place = from;
      this.#lose(unseen);
      return null;
    }
    if (this.#hasComeBack(fix) || !hypothesis.likely) return null;
    if (hypothesis.place - this.place > 2 * SAME_PASS_M) this.#gap = { from, to: hypothesis.place };
    this.place = hypothesis.place;
    if (this.#gap && this.place < Math.min(this.#gap.to + GAP_PROOF_M, this.end - ARRIVED_M)) return null;
    this.#gap = null;
    return [from, this.place];
  }

  // After a leap, looks out for the vehicle where it left the route, and takes it back there.
  #hasComeBack(fix) {
    const leap = this.#recentLeap;
    if (!leap || leap.direct) return false;
    if (this.path.distance(this.path.cellOf(leap.from), fix) < NEAR_M) this.#rival ??= new Hypothesis(this, leap.from);
    if (!this.#rival?.likely || this.#rival.place < leap.from + PROOF_M) return false;
    [this.#hypotheses, this.place] = [[this.#rival], this.#rival.place];
    this.#leap = this.#rival = this.#gap = null;
    return true;
  }

  get #recentLeap() {
    return this.#leap && this.place - this.#leap.to < LEAP_MEMORY_M ? this.#leap : null;
  }

  #join(fix) {
    if (!this.#hypotheses.length) {
      this.#preferred ??= this.place;
      for (const place of this.#passesFrom(this.#preferred, fix)) this.#suppose(place, fix);
    }
    const best = this.#hypotheses.find((each) => each.likely) ?? this.#hypotheses[0];
    this.onRoute = Boolean(best);
    if (!best) {
      if (this.fresh) {
        this.place = this.path.nearest(fix, 0, this.path.length);
        this.end = this.place + this.path.length;
      }
      return null;
    }
    this.place = Math.max(best.place, 0);
    const start = best.start < SAME_PASS_M ? 0 : best.start;
    if (this.fresh) this.end = start + this.path.length;
    const expected = Math.abs(best.start - this.#preferred) < SAME_PASS_M;
    const needed = expected ? PROOF_M : this.#hypotheses.length === 1 ? SETTLED_M.least : SETTLED_M.most;
    const followed = best.place - best.start;
    if (!best.likely || followed < PROOF_M) return null;
    if (followed >= needed) {
      this.joining = this.fresh = false;
      this.#hypotheses = [best];
    }
    return [start, this.place];
  }

  // The passes near a fix from a place on. If the lap has not begun, those before that place come last.
  #passesFrom(place, fix) {
    const { path } = this;
    const from = place - SAME_PASS_M;
    if (!this.fresh) return path.passesNear(fix, NEAR_M, from, this.end);
    const passes = path.passesNear(fix, NEAR_M, from, from + path.length - SAME_PASS_M);
    return passes.map((pass) => (pass > path.length ? pass - path.length : pass));
  }

  #rejoin(fix) {
    const leap = this.#recentLeap;
    const origins = [this.place, ...(leap ? [leap.from] : [])];
    // How far along the route the vehicle may have come since an origin, with nothing left out but a blockage.
    const travelled = (origin) => Math.max(WINDING * this.path.distance(this.path.cellOf(origin), fix), this.#unseen);
    const from = Math.max(Math.min(...origins) - REJOIN_BEHIND_M, 0);
    const to = Math.min(this.place + REJOIN_AHEAD_M + travelled(this.place), this.end);
    for (const place of this.path.passesNear(fix, NEAR_M, from, to)) {
      if (this.#hypotheses.some((each) => Math.abs(each.place - place) < SAME_PASS_M)) continue;
      const proof = Math.min(...origins.map((origin) => proofNeeded(place - origin, travelled(origin))));
      const unbroken = this.followsOn(place);
      Object.assign(this.#suppose(place, fix) ?? {}, { proof, unbroken });
    }
    if (!this.#hypotheses.length) this.#tunnel = 0;

    // Only the pass that needs the least proof can win, for as long as it fits.
    const [found] = this.#hypotheses.filter((each) => each.likely).sort((a, b) => a.proof - b.proof);
    if (!found || found.place < Math.min(found.start + found.proof, this.#lastProof(found))) return null;
    const left = this.place;
    if (this.isLed && !found.unbroken && !found.isChosen && found.start - left > this.#unseen) return null;
    if (leap && Math.abs(found.start - leap.from) < REJOIN_BEHIND_M) this.#leap = null;
    else if (!found.unbroken) this.#leap = { from: Math.min(...origins), to: found.start, direct: found.start - left < travelled(left) };
    [this.#hypotheses, this.place, this.onRoute] = [[found], found.place, true];
    return [found.unbroken ? Math.min(left, found.start) : found.start, this.place];
  }

  // The route may end before the proof does. That will do, unless much of the proof is missing.
  #lastProof({ start, proof }) {
    const lacking = start + proof - this.end;
    return lacking < Math.max(proof / 2, SAME_PASS_M) ? this.end - ARRIVED_M : Infinity;
  }

  #isPossible(place, { direction }) {
    if (direction && areOpposite(direction, this.path.at(place).direction)) return false;
    return !this.barred.some(([from, to]) => place >= from && place < to - NEAR_M);
  }

  #suppose(place, fix) {
    const halt = this.halts.find((each) => each >= this.place) ?? Infinity;
    if (place > halt + NEAR_M + this.#unseen || !this.#isPossible(place, fix)) return null;
    const hypothesis = new Hypothesis(this, place);
    hypothesis.update(fix, 0);
    this.#hypotheses.push(hypothesis);
    return hypothesis;
  }
}

// How far the vehicle must follow the route from a place that lies `ahead` of where it left. A wrong turn
// nearly always leads onto some other part of the route, so the more that would be left out, the longer;
// above all if that is more than the vehicle has travelled meanwhile.
function proofNeeded(ahead, travelled) {
  const beyond = Math.max(Math.abs(ahead) - SAME_PASS_M, 0);
  const unexplained = ahead < 0 ? beyond : Math.max(beyond - travelled, 0);
  return PROOF_M + 0.1 * beyond + 1.5 * unexplained;
}
