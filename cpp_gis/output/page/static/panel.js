// What the panel beside the map holds, and the legend.

const stepsShown = (tour, state) => (state.trip ?? state.route ?? tour).steps;

function showSummary(tour) {
  byId("headline").textContent = tour.headline;
  byId("time").textContent = tour.routes.length === 1 ? gettext("about {time}", { time: tour.time }) : "";
  byId("quality").textContent = tour.quality;
  for (const [caption, value] of Object.entries(tour.figures)) {
    // The table of routes has it.
    if (caption === gettext("carried") && tour.routes.length > 1) continue;
    byId("figures").append(element("div", element("dt", caption), element("dd", value)));
  }
  byId("violations").append(...tour.violations.map((text) => element("li", text)));
  byId("classes").append(...tour.classes.map((text) => element("li", text)));
  byId("notes").append(...tour.notes.map((note) => element("li", note)));
}

// Returns the table's rows by route; that of all routes stands under null.
function buildRouteTable(tour, actions) {
  const rows = new Map();
  if (tour.routes.length < 2) return rows;
  const columns = routeColumns(tour);
  byId("routes").querySelector("thead").append(element("tr", ...[gettext("Route"), ...Object.keys(columns)].map((head) => element("th", head))));
  for (const route of [null, ...tour.routes]) {
    const cells = Object.values(columns).map(([field, ofAll]) => (route ? route[field] : ofAll));
    const name = button("", null, ...(route ? [routeChip(route), ` ${route.name}`] : [gettext("All")]));
    name.ariaLabel = route ? gettext("Show route {number} alone", { number: route.number }) : gettext("Show all routes");
    const row = element("tr", ...[name, ...cells].map((cell) => element("td", cell)));
    row.onclick = () => actions.showRoute(route);
    rows.set(route, row);
  }
  byId("routes").hidden = false;
  byId("routes").querySelector("tbody").append(...rows.values());
  return rows;
}

// By its head, each column's field of a route and its value for all routes.
function routeColumns(tour) {
  const trips = tour.routes.reduce((sum, route) => sum + route.tripCount, 0);
  const carried = tour.figures[gettext("carried")];
  const served = tour.figures[gettext("served")];
  const plain = served ? { [gettext("Served")]: ["served", served] } : { [gettext("Stops")]: ["stopCount", tour.figures[gettext("stops visited")]] };
  const work = carried ? { [gettext("Trips")]: ["tripCount", trips], [gettext("Carried")]: ["demand", carried] } : plain;
  return { [gettext("Length")]: ["length", tour.length], ...work, [gettext("Time")]: ["time", tour.time] };
}

const routeChip = (route) => coloured(element("span.chip", route.number), route.colour);

function stepRow(tour, state, step, actions) {
  const number = tour.routes.length > 1 ? `${step.route.number}.${step.number}` : step.number;
  const parts = [element("span.number", number), icon(step.icon), stepWords(step)];
  const row = button(".row", () => actions.goTo(step, { closeUp: true }), ...parts);
  row.classList.toggle("halt", Boolean(step.facility));
  return coloured(row, colourOf(step, tour, state));
}

function stepWords(step) {
  const work = element(step.passages.some((passage) => passage.serve) ? "span.serves" : "span.travels", step.route.onlyVisits ? "" : step.work);
  const way = step.passages.length ? [element("span", step.distance), step.visits ? element("span.visits", step.visits) : work] : [];
  return words(step.instruction, ...way, element("span.total", `${step.total} · ${step.time}`));
}

function words(main, ...details) {
  return element("span.words", element("span.instruction", main), element("span.details", ...details));
}

function unservedRow(tour, street, actions) {
  const text = words(street.reason, element("span", nameOf(street)), element("span.total", street.distance));
  return coloured(button(".row", () => actions.show(street), icon("unserved"), text), tour.colours.unserved);
}

const nameOf = (street) => street.name || gettext("Unnamed street");

function legendItems(tour, state) {
  const line = (stroke, width, more) => ({ d: "M3 7H27", stroke, "stroke-width": width, ...more });
  const step = state.step ?? stepsShown(tour, state)[0];
  const colour = step && colourOf(step, tour, state);
  const several = hasManyColours(tour, state);
  const isMixed = showsTrips(tour, state) ? !state.trip : several && !state.route;
  const served = isMixed && !state.step ? INK : colour;
  const facility = (kind, text) => [tour.facilities.some((each) => each.kind === kind), text, { d: ICONS[kind], transform: "translate(8) scale(0.58)", fill: "none", stroke: INK, "stroke-width": 3 }];
  const servesStreets = (state.route ? [state.route] : tour.routes).some((route) => !route.onlyVisits);
  const items = [
    [colour, servesStreets ? gettext("Served") : gettext("Route"), line(served, 4), { d: "M22 7 12 2l2 5-2 5Z", fill: served }],
    [servesStreets, gettext("Deadhead (travel only)"), line(several && !state.ink ? served : tour.colours.deadhead, 3, { "stroke-dasharray": "6 3" })],
    [tour.unserved.length, gettext("Not served"), line(tour.colours.unserved, 4, { "stroke-dasharray": "0 7", "stroke-linecap": "round" })],
    [tour.outline.length, gettext("Area"), line(AREA_COLOUR, 1.5, { "stroke-dasharray": "9 3 2 3" })],
    [colour, gettext("Step number"), { d: "M12 1.5h6a5.5 5.5 0 0 1 0 11h-6a5.5 5.5 0 0 1 0-11ZM13.5 5.5l2-1.5v6.5", fill: "none", stroke: served, "stroke-width": 1.5 }],
    [tour.stops.some((stop) => stop.order), gettext("Stop, in order"), { d: "M10 2h10v10H10Z", fill: INK }],
    [tour.stops.some((stop) => !stop.order), gettext("Not visited"), { d: "M10 2h10v10H10Z", fill: tour.colours.unserved }, { d: "M15 3.5v4.5M15 9v1.5", stroke: "#fff", "stroke-width": 1.6 }],
    facility("dump", gettext("Dump")),
    facility("refill", gettext("Refill point")),
    facility("depot", gettext("Depot")),
    [state.step, gettext("This step"), line(HALO_COLOUR, 11), line(colour, 4)],
    [state.step, pgettext("legend: already driven", "Done"), line(DONE_COLOUR, 4)],
    [state.journey, gettext("Skipped or missed"), line(tour.colours.unserved, 3, { "stroke-dasharray": "6 3" })],
    [state.step, gettext("Later"), line(colour && paler(colour, 0.68), 4)],
  ];
  return items
    .filter(([applies]) => applies)
    .map(([, text, ...paths]) => element("li", drawing({ width: 30, height: 14 }, ...paths), text))
    .concat(changeLegendItems(tour, state));
}

function buildLegend(map, tour, state) {
  const legend = byId("legend");
  legend.open = map.getSize().x > 560;
  L.DomEvent.disableClickPropagation(legend);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
  return { update: () => legend.querySelector("ul").replaceChildren(...legendItems(tour, state)) };
}
