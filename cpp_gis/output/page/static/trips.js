// A route's trips: their colours, and the strip that shows the load along the route.

// Gives each route its `trips`, each with its steps. Without a capacity there are none.
function describeTrips(route) {
  route.trips = route.trips.map((trip, index) => ({ ...trip, number: index + 1, route, steps: [] }));
  for (const step of route.trips.length ? route.steps : []) {
    step.trip = route.trips[step.trip - 1];
    step.trip.steps.push(step);
  }
  for (const trip of route.trips) {
    trip.passages = trip.steps.flatMap((step) => step.passages);
    trip.box = boxAround(trip.passages.map((passage) => passage.link));
  }
}

// The only route on the map, if there is just one.
const routeAlone = (tour, state) => state.route ?? (tour.routes.length === 1 ? tour.routes[0] : null);

// Colours tell routes apart, and the trips of a route that is shown alone.
const showsTrips = (tour, state) => !state.ink && routeAlone(tour, state)?.trips.length > 1;
const colourOf = (step, tour, state) => state.ink ?? (showsTrips(tour, state) ? step.trip : step.route).colour;
const hasManyColours = (tour, state) => tour.routes.length > 1 || showsTrips(tour, state);

const isShown = (step, { route, trip }) => (!route || step.route === route) && (!trip || step.trip === trip);

// A button for each trip, as wide as the trip is long, on which the load rises or falls.
function buildTripStrip(tour, state, actions) {
  const strip = byId("trips");
  strip.hidden = !tour.routes.some((each) => each.trips.length);
  const marker = element("span.marker");
  let route, buttons;

  function tripButton(trip) {
    const choose = () => actions.showRoute(tour.routes.length > 1 ? route : null, trip === state.trip ? null : trip);
    const node = button("", choose, loadProfile(trip), element("span", element("b", trip.title), element("span.load")));
    node.title = `${trip.title}: ${trip.facts}`;
    node.style.flexGrow = trip.metres;
    return coloured(node, trip.colour);
  }

  return {
    update() {
      const shown = state.step?.route ?? routeAlone(tour, state);
      if (shown !== route) {
        route = shown;
        buttons = route?.trips.map(tripButton) ?? [];
        strip.replaceChildren(...(route ? buttons : [element("span", gettext("Choose a route to see its trips and its load."))]));
      }
      const trip = state.step?.trip;
      route?.trips.forEach((each, index) => {
        buttons[index].ariaPressed = each === state.trip;
        buttons[index].querySelector(".load").textContent = each === trip ? state.step.loadText : each.demand;
      });
      if (!trip) return marker.remove();
      marker.style.left = `${(100 * state.step.inTrip) / (trip.metres || 1)}%`;
      buttons[trip.number - 1].append(marker);
      strip.scrollLeft += overhang(buttons[trip.number - 1], strip);
    },
  };
}

// The pixels by which a box must scroll sideways to show a child.
function overhang(child, box) {
  const [inner, outer] = [child, box].map((node) => node.getBoundingClientRect());
  return Math.min(inner.left - outer.left, Math.max(inner.right - outer.right, 0));
}

// The full height is the vehicle's capacity.
function loadProfile({ steps, metres, startLoad, route }) {
  const corners = [[0, startLoad], ...steps.filter((step) => step.passages.length).map((step) => [step.inTrip, step.load])];
  const top = route.capacity ?? (corners.at(-1)[1] || 1);
  const outline = corners.map(([x, load]) => `L${x / (metres || 1)} ${1 - load / top}`).join("");
  return drawing({ viewBox: "0 0 1 1", preserveAspectRatio: "none" }, { d: `M0 1${outline}V1Z` });
}
