// What a click on the map finds, and what is said about it.

const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 22 : 12;

// The facility, stop or street at a place, if any, in that order: the small ones first.
function thingAt(map, view, latlng, tour, state) {
  const { x, y } = map.project(latlng, 0);
  const place = view.point(x, y);
  const reach = REACH_PIXELS / view.scale;
  const nearest = (things) => {
    let [best, least] = [null, REACH_PIXELS];
    for (const thing of things) {
      const { box } = thing;
      if (x < box[0] - reach || x > box[2] + reach || y < box[1] - reach || y > box[3] + reach) continue;
      const line = view.line(thing);
      for (let i = 1; i < line.length; i++) {
        const distance = L.LineUtil.pointToSegmentDistance(place, line[i - 1], line[i]);
        if (distance < least - 0.01) [best, least] = [thing, distance];
      }
    }
    return best;
  };
  const isHit = (pin) => apart(pin.foot, place) < REACH_PIXELS / 2 || (Math.abs(place.x - pin.x) < 3.5 * pin.text.length + 12 && Math.abs(place.y - pin.y) < 11);
  // An unserved street lies on its own link, and wins by coming first.
  return placePins(view, tour, []).find(isHit)?.facility ?? nearest(tour.stops.filter((stop) => isStopShown(stop, state))) ?? nearest([...tour.unserved, ...tour.links]);
}

// The passages of the routes shown that run along a street, also one that is not served.
function passagesAlong(thing, tour, state) {
  const isTwin = ({ points, box }) => points.length === thing.points.length && box.every((side, i) => side === thing.box[i]);
  const link = thing.passages ? thing : tour.links.find(isTwin);
  return (link?.passages ?? []).filter((passage) => isShown(passage.step, state));
}

function describe(thing, tour, state, actions) {
  const popup = (title, ...rest) => element("div.popup", element("h2", title), ...rest);
  const paragraphs = (...texts) => texts.filter(Boolean).map((text) => element("p", text));
  const stepButton = (step, title) => {
    const chip = tour.routes.length > 1 ? [routeChip(step.route), " "] : [];
    return button("", () => actions.goTo(step), ...chip, element("b", title), element("br"), step.instruction);
  };
  if (thing.use) {
    const visits = stepsShown(tour, state).filter((step) => step.facility === thing);
    return popup(thing.title, ...paragraphs(thing.use), ...visits.map((step) => stepButton(step, gettext("Step {number}, after {time}", { number: step.number, time: step.time }))));
  }
  const passes = passagesAlong(thing, tour, state).map(({ step, serve }) => {
    const slots = { number: step.number };
    if (step.route.onlyVisits) return stepButton(step, gettext("Step {number}, after {time}", { ...slots, time: step.time }));
    return stepButton(step, serve ? gettext("Step {number}, serves", slots) : gettext("Step {number}, travels", slots));
  });
  const idle = state.trip ? gettext("Not on this trip.") : state.route ? gettext("Not on this route.") : gettext("Needs no service, and is not passed.");
  const remark = thing.reason ? gettext("Not served. {reason}", { reason: thing.reason }) : !passes.length && idle;
  return popup(nameOf(thing), ...paragraphs(remark), ...passes);
}
