// The plan as `readTour` returns it, and the state of the page.

export type Point = { x: number; y: number };
/** Left, top, right and bottom, in pixels of the map at zoom 0. */
export type Box = number[];

/** A line or a point in pixels of the map at zoom 0, as [x, y, x, y, ...]. */
export interface Shape {
  points: number[];
  box: Box;
}

export interface Link extends Shape {
  index: number;
  name: string;
  passages: Passage[];
  tail: number;
  head: number;
  /** The directions that one-way rules allow, and those of them open to the vehicle: 1 forward, plus 2 backward. */
  legal: number;
  open: number;
  /** What a metre of it counts for in a way back. */
  factor: number;
  roundabout: 0 | 1;
}

export interface Instruction {
  icon: string;
  instruction: string;
}

/** A position in metres at a time in seconds. The direction is a unit vector. */
export interface Fix extends Point {
  time: number;
  accuracy: number | null;
  speed: number | null;
  direction: Point | null;
}

/** A stretch of a route that is left out, where the vehicle was then, and the arcs that are blocked. */
export interface Skip {
  from: number;
  to: number;
  was: number;
  arcs: number[];
}

/** A stop, or the step at a facility, with its place along the route. */
export interface Landmark {
  place: number;
  stop?: Stop;
  step?: Step;
}

export interface Passage {
  link: Link;
  forward: 0 | 1;
  serve: 0 | 1;
  /** Whether it serves its street or visits a stop. */
  hasWork: boolean;
  /** Whether it serves its street, or its route serves none. */
  isSolid: boolean;
  step: Step;
  /** Metres along the route, once a journey on it has begun. */
  from: number;
  to: number;
}

export interface Step {
  /** Among the steps of all routes, from 0. */
  index: number;
  number: number;
  route: Route;
  trip?: Trip;
  passages: Passage[];
  facility?: Facility;
  icon: string;
  instruction: string;
  work: string;
  visits: string;
  distance: string;
  /** The distance and the time from the start of the route to the end of the step. */
  total: string;
  time: string;
  loadText?: string;
  from: number;
  to: number;
}

export interface Trip {
  title: string;
  steps: Step[];
  box: Box;
}

export interface Route {
  number: number;
  name: string;
  title: string;
  colour: string;
  length: string;
  served: string;
  /** Whether it visits stops and serves no street. */
  onlyVisits: boolean;
  stopCount: string;
  demand: string;
  time: string;
  seconds: number;
  steps: Step[];
  passages: Passage[];
  stops: Stop[];
  trips: Trip[];
  start: number[];
  end: number[];
  box: Box;
}

/** Without a position it has no points. One that no route visits has no passage, and the order 0. */
export interface Stop extends Shape {
  passage?: Passage;
  order: number;
  /** 1 on the right of the vehicle, -1 on its left, or 0. */
  side: number;
  arrival: string;
  problem: string;
  /** What `--done` knows it by. */
  key: string;
  /** The user's own cells, one for each of the tour's `stopColumns`. */
  row: string[];
}

export interface StopColumn {
  name: string;
  isPosition: boolean;
  isAddress: boolean;
}

export interface Facility extends Shape {
  title: string;
  kind: string;
  use: string;
}

export interface UnservedStreet extends Shape {
  name: string;
  reason: string;
  metres: number;
  distance: string;
}

/** A pass of a street, or a stop, that differs from the plan that was kept. A route of 0 is none. */
export interface Difference extends Shape {
  kind: "new" | "gone" | "moved";
  name: string;
  fromRoute: number;
  toRoute: number;
  text: string;
}

export type Thing = Link | Stop | Facility | UnservedStreet;

export interface Tour {
  headline: string;
  figures: Record<string, string>;
  quality: string;
  violations: string[];
  fingerprint: string;
  time: string;
  notes: string[];
  credit: string;
  imperial: boolean;
  colours: { deadhead: string; unserved: string; facility: string };
  tiles: { url: string; osm: boolean } | null;
  links: Link[];
  /** The runs of arcs that turn restrictions forbid. */
  bans: number[][];
  uTurnMetres: number;
  steps: Step[];
  routes: Route[];
  unserved: UnservedStreet[];
  facilities: Facility[];
  changes: Difference[];
  stopColumns: StopColumn[];
  /** In order of route and visit, and then those that are not visited. */
  allStops: Stop[];
  /** Those that have a position. */
  stops: Stop[];
}

/** What a picture of the plan shows. */
export interface Selection {
  /** The route, and the trip of it, that is shown alone. */
  route: Route | null;
  trip?: Trip | null;
  /** For paper: the one colour of the route. */
  ink?: string;
  showsChanges?: boolean;
  following?: boolean;
}

export interface State extends Selection {
  trip: Trip | null;
  step: Step | null;
  picked: Thing | null;
  /** The links of the street that was searched for. */
  found: Link[];
  journey: import("./classic.js").Journey | null;
  following: boolean;
}

export type Change = (changes: Partial<State>, how?: { playing?: boolean }) => void;

export interface Actions {
  goTo(step: Step | null, how?: { closeUp?: boolean; playing?: boolean }): void;
  showRoute(route: Route | null, trip?: Trip | null): void;
  overview(): void;
  /** Moves the map to a thing and opens its popup. `street` has the links to mark along with it. */
  show(thing: Thing, street?: Link[]): void;
}

/** A piece of the page that follows the state. */
export interface Part {
  update(): void;
}
