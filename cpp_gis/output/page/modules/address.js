// The page's address ends in "#route" or "#route.step", so that a link or a reload leads to the same place.

/** @import { Route, State, Step, Tour } from "./types.js" */

// Browsers refuse changes of the address that come too fast. The last one is then made again after this long.
const RETRY_MS = 300;

export class PageAddress {
  #tour;
  #state;
  #timer = 0;

  /**
   * @param {Tour} tour
   * @param {State} state
   * @param {(route: Route | null, step: Step | null) => void} open Shows what the viewer has typed or followed.
   */
  constructor(tour, state, open) {
    this.#tour = tour;
    this.#state = state;
    addEventListener("hashchange", () => {
      const { route, step } = this.read();
      // While following, only the vehicle's position changes the step.
      if (!state.following) open(route, step);
      this.update();
    });
  }

  /** What the address names. A route or a step that the plan lacks is null. */
  read() {
    const [routeNumber, stepNumber] = location.hash.slice(1).split(".").map(Number);
    const route = this.#tour.routes.find(({ number }) => number === routeNumber) ?? null;
    return { route, step: route?.steps[stepNumber - 1] ?? null };
  }

  /** Brings the address up to date: at once, or `lazily` when the last change is a moment old. */
  update({ lazily = false } = {}) {
    // A notebook's frame has no address.
    if (location.protocol === "about:" || location.protocol === "data:") return;
    const { route, step } = this.#state;
    const hash = step ? `#${step.route.number}.${step.number}` : route ? `#${route.number}` : "";
    if (hash === location.hash || (lazily && this.#timer)) return;
    try {
      history.replaceState(null, "", location.href.split("#")[0] + hash);
    } catch {
      // Safari refuses aloud, and Chrome in silence.
    }
    this.#timer ||= setTimeout(() => {
      this.#timer = 0;
      this.update();
    }, RETRY_MS);
  }
}
