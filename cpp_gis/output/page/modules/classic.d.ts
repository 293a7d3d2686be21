// What the modules use of the scripts in ../static/. scripts.py joins those into classic.js, and exports these names.

import type * as Leaflet from "leaflet";
import type {
  Actions, Box, Fix, Landmark, Link, Part, Passage, Point, Route, Selection, Shape, Skip, State, Step, Stop, Thing, Tour, Trip,
  UnservedStreet,
} from "./types.js";

type Child = Node | string | number;

// dom.js
export function byId(id: string): HTMLElement;
export function element(spec: string, ...children: Child[]): HTMLElement;
export function button(classes: string, onClick: () => void, ...children: Child[]): HTMLButtonElement;
export function coloured<T extends HTMLElement>(node: T, colour: string): T;
export function drawing(attributes: object, ...paths: object[]): SVGElement;
export function icon(name: string): SVGElement;

// tour.js and trips.js
export function readTour(data: unknown, map: Leaflet.Map): Tour;
export function boxAround(things: { box: Box }[]): Box;
export function boxOfStep(step: Step): Box;
export function boxOfTour(tour: Tour, part: Route | Trip | null): Box;
export function stepsFrom(step: Step): Step[];
export function isShown(step: Step, selection: Selection): boolean;
export function colourOf(step: Step, tour: Tour, selection: Selection): string;
export function buildTripStrip(tour: Tour, state: State, actions: Actions): Part;

// lanes.js, layer.js and paint.js
export class View {
  constructor(map: Leaflet.Map, scale: number, left: number, top: number, width: number, height: number);
  scale: number;
  left: number;
  top: number;
  metresPerPixel: number;
  lineWidth: number;
  point(x: number, y: number): Point;
  line(shape: Shape): Point[];
  sees(shape: Shape): boolean;
}
export class TourLayer extends Leaflet.Layer {
  constructor(options: { tour: Tour; state: State });
  view: View;
  repaint(): void;
}
export function apart(a: Point, b: Point): number;
export function lengthOf(line: Point[]): number;
export function along(line: Point[], distance: number): Point & { dx: number; dy: number; next: number };
export function middleOf(box: Box): Leaflet.Point;
export function metresPerUnit(map: Leaflet.Map, box: Box): number;
export function scaleToFit(map: Leaflet.Map, box: Box, size: Point, margin: number): number;
export function fitBox(map: Leaflet.Map, box: Box): void;
export function reveal(map: Leaflet.Map, layer: TourLayer, boxes: Box[], closeUp: boolean): void;
export function trace(context: object, line: Point[]): void;
export function strokeAll<Thing>(
  context: object,
  things: Thing[],
  style: { colour: string; width: number; dashes?: number[] },
  addToPath: (context: object, thing: Thing) => void,
): void;
export function paint(context: object, view: View, tour: Tour, selection: Selection): void;

// panel.js, player.js and popups.js
export function showSummary(tour: Tour): void;
export function buildRouteTable(tour: Tour, actions: Actions): Map<Route | null, HTMLElement>;
export function routeColumns(tour: Tour): Record<string, [field: "length" | "served" | "stopCount" | "demand" | "time", ofAll: string]>;
export function routeChip(route: Route): HTMLElement;
export function stepsShown(tour: Tour, state: State): Step[];
export function stepRow(tour: Tour, state: State, step: Step, actions: Actions): HTMLElement;
export function unservedRow(tour: Tour, street: UnservedStreet, actions: Actions): HTMLElement;
export function nameOf(street: { name: string }): string;
export function legendItems(tour: Tour, selection: Selection): HTMLElement[];
export function buildLegend(map: Leaflet.Map, tour: Tour, state: State): Part;
export function buildPlayer(tour: Tour, state: State, actions: Actions): Part & { pause(): void };
export function thingAt(map: Leaflet.Map, view: View, latlng: Leaflet.LatLng, tour: Tour, state: State): Thing | null;
export function passagesAlong(street: Link | UnservedStreet, tour: Tour, state: State): Passage[];
export function describe(thing: Exclude<Thing, Stop>, tour: Tour, state: State, actions: Actions): HTMLElement;

// phone.js
export function recall(key: string): any;
export function remember(key: string, value: unknown): boolean;
export function watchPositions(onPosition: (position: GeolocationPosition) => void, onTrouble: (kind: string) => void): () => void;
export function fixOf(position: GeolocationPosition, map: Leaflet.Map, scale: number): Fix;
export function keepAwake(onRefused: () => void): () => void;
export function say(text: string, tag: string): SpeechSynthesisUtterance | null;
export function hush(): void;
export function download(name: string, type: string, text: string): void;

// hypothesis.js, matcher.js and journey.js
export const VAGUEST_M: number;
export function firstWhere<Item>(items: Item[], test: (item: Item) => boolean): number;
export class Path {
  constructor(points: number[], cycle: boolean);
  length: number;
  cycle: boolean;
  spacing: number;
  at(place: number): Point & { direction: Point };
}
export class Matcher {
  constructor(path: Path, options: { pace: number; cycle: boolean });
  path: Path;
  pace: number;
  place: number;
  end: number;
  onRoute: boolean;
  isLed: boolean;
  readonly arrived: boolean;
  update(fix: Fix): void;
  resumeAt(place: number, time: number): void;
  joinAnywhere(): void;
  canJoin(fix: Fix, limit?: number): boolean;
  noteOwnChoice(): void;
}
export class Journey {
  constructor(tour: Tour, route: Route, map: Leaflet.Map);
  static keyOf(tour: Tour, route: Route): string;
  tour: Tour;
  route: Route;
  map: Leaflet.Map;
  key: string;
  scale: number;
  path: Path;
  matcher: Matcher;
  landmarks: Landmark[];
  shownPlace: number | null;
  isKept?: boolean;
  readonly place: number;
  readonly remaining: number;
  readonly passage: Passage;
  readonly step: Step;
  readonly blocked: Step;
  readonly canSkip: boolean;
  readonly nextSkip: Skip;
  readonly skips: Skip[];
  readonly tally: { served: number; left: number };
  after(step: Step): Step;
  haltFrom(place: number): Step | undefined;
  update(fix: Fix): void;
  resume(joined: number, place: number, time: number): void;
  pass(halt: Step): void;
  skip(skip: Skip): void;
  back(): void;
  hasPassed(place: number): boolean;
  isSkipped(passage: Passage): boolean;
  isDriven(passage: Passage): boolean;
  isMissed(passage: Passage): boolean;
  toGeoJson(): { type: string; features: object[] };
}
