// The screen for following a route: one glance shows what to do next.

// The map shows this many seconds of travel around the vehicle, and at least so many metres.
const VIEW_S = 22;
const SHORTEST_VIEW_M = 110;
// After the driver has moved the map, it stays put for this many fixes.
const HANDS_OFF_FIXES = 8;

// `change` alters the page's state. `state.journey` outlasts following, so that what was missed stays marked.
function buildFollowing(map, tour, state, change) {
  const distance = (metres) => distanceText(metres, tour.imperial);
  const text = (id, value) => byId(id).textContent === value || (byId(id).textContent = value);
  const vehicle = L.marker([0, 0], { icon: L.divIcon({ className: "vehicle", html: element("div", icon("start")), iconSize: [40, 40] }), interactive: false, keyboard: false, zIndexOffset: 1000 });
  const rejoin = L.marker([0, 0], { icon: L.divIcon({ className: "rejoin", html: element("span", "Join here"), iconSize: [22, 22] }), interactive: false, keyboard: false });
  const beeline = L.polyline([], { className: "beeline", interactive: false });
  let [journey, prompter, fix, trouble, frame] = [];
  let [cleanUps, handsOff, mayDim, muted] = [[], 0, false, recall("muted") ?? false];

  const speak = (words) => words && !muted && say(words);

  function choose() {
    const route = tour.routes.length === 1 ? tour.routes[0] : (state.route ?? state.step?.route);
    if (route) return start(route);
    const choices = tour.routes.map((each) => [[routeChip(each), ` ${[each.name, each.length, each.time].filter(Boolean).join(" · ")}`], () => start(each), each.title]);
    ask("Which route is yours?", "", [...choices, ["Cancel"]]);
  }

  // A route that has not been begun starts at the chosen step.
  function start(route, step = state.step) {
    const isNew = !recall(Journey.keyOf(tour, route));
    journey = state.journey?.route === route ? state.journey : new Journey(tour, route, map);
    if (isNew && step?.route === route && step.passages.length) journey.matcher.place = step.from + 0.01;
    [prompter, fix, trouble, mayDim] = [new Prompter(tour.imperial), null, null, false];
    // Tiles around the vehicle would tell their server where it is.
    if (byId("tiles").firstChild.checked) byId("tiles").firstChild.click();
    document.body.classList.add("following");
    map.closePopup().invalidateSize();
    change({ journey, following: true, route: tour.routes.length > 1 ? route : null, trip: null, step: journey.step, picked: null });
    // Phones let a page speak only if it begins to in answer to a tap.
    speak("Following.");
    cleanUps = [keepAwake(() => void (mayDim = true)), watchPositions(onPosition, onTrouble)];
    show();
    if (journey.matcher.arrived) showEnd();
  }

  function stop() {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
    hush();
    for (const layer of [vehicle, rejoin, beeline]) layer.remove();
    document.body.classList.remove("following");
    map.invalidateSize();
    change({ following: false });
  }

  function onPosition(position) {
    if (!state.following || journey.matcher.arrived) return;
    if (trouble && !fix) byId("question").close();
    [fix, trouble] = [fixOf(position, map, journey.scale), null];
    handsOff = Math.max(handsOff - 1, 0);
    journey.update(fix);
    show();
    if (journey.matcher.arrived) finish();
  }

  function onTrouble(kind) {
    trouble = kind;
    show();
    // Positions go on coming after a tunnel or a halt, but not after a refusal.
    if (kind === "unavailable") return;
    ask(...NO_POSITION[kind], [["Try again", () => (stop(), start(journey.route))], ["Close", stop]]);
  }

  function finish() {
    speak("You have reached the end of the route.");
    showEnd();
  }

  function show() {
    const { matcher, step } = journey;
    if (step !== state.step) change({ step });
    const found = fix && !(fix.accuracy > VAGUEST_M);
    const mode = matcher.arrived ? "arrived" : !found ? "waiting" : matcher.onRoute ? "on" : "off";
    byId("guide").dataset.mode = mode;
    for (const id of ["guide-then", "guide-landmark", "join"]) byId(id).hidden = true;
    ({ arrived: showArrival, waiting: showWaiting, on: showGuidance, off: showWayBack })[mode]();

    const notes = [
      trouble && fix && "No signal",
      journey.isKept === false && "A reload will lose your progress",
      mayDim && "The screen may turn off",
    ];
    const route = tour.routes.length > 1 ? `${journey.route.title}, step` : "Step";
    const progress = [`${route} ${step.number} of ${journey.route.steps.length}`, `${distance(journey.remaining)} to go`, step.trip?.title];
    text("drive-status", [...progress, ...notes].filter(Boolean).join(" · "));
    byId("skip").disabled = matcher.arrived;
    text("skip-street", matcher.arrived ? "" : streetOf(journey.blocked));
    frame ??= requestAnimationFrame(() => {
      frame = null;
      if (state.following) showOnMap();
    });
  }

  function headline(picture, large, instruction, work = "") {
    if (byId("guide-icon").dataset.name !== picture) byId("guide-icon").replaceChildren(icon(picture));
    byId("guide-icon").dataset.name = picture;
    text("guide-distance", large);
    text("guide-instruction", instruction);
    text("guide-work", work);
  }

  const showArrival = () => headline("arrive", "Finished", "You have reached the end of the route");

  function showWaiting() {
    const vague = fix && ["Weak signal", `The position is ${distance(fix.accuracy)} out. Allow precise location, or wait.`];
    headline("position", ...(vague || NO_POSITION[trouble] || ["Finding you", "Allow location if the browser asks."]));
  }

  function showGuidance() {
    const guidance = guidanceOf(journey);
    const { next, toNext, then, serves, toChange, landmark, toLandmark } = guidance;
    const work = (serves ? "Serve" : "Travel only") + (toChange === null ? "" : ` for ${distance(toChange)}`);
    headline(next.icon, distance(toNext), next.instruction, work);
    byId("guide-work").dataset.serves = serves;
    byId("guide-then").hidden = !then;
    if (then) text("guide-then", `Then ${uncapitalised(then.instruction)}`);
    // A facility that is next has the headline.
    byId("guide-landmark").hidden = !landmark || landmark.step === next;
    if (landmark) {
      text("landmark-title", `${landmark.title} in ${distance(toLandmark)}`);
      text("landmark-detail", landmark.detail);
    }
    speak(prompter.onRoute(journey, guidance));
  }

  function showWayBack() {
    const { matcher, path, passage } = journey;
    const target = path.at(matcher.place);
    const way = `${nameOf(passage.link)}, ${distance(apart(fix, target)).replace(" ", "\u00a0")} to the ${compassPoint(fix, target)}`;
    if (apart(fix, target) < NEAR_M) {
      const onward = { x: target.x + target.direction.x, y: target.y + target.direction.y };
      return headline("position", "Join the route", `Head ${compassPoint(target, onward)} on ${nameOf(passage.link)}`);
    }
    headline("position", "Off the route", `${matcher.fresh ? "Join" : "Rejoin"} at ${way}`);
    byId("join").hidden = !matcher.canJoin(fix);
    speak(prompter.offRoute());
  }

  function showOnMap() {
    const { matcher, path, scale } = journey;
    const latLng = ({ x, y }) => map.unproject([x / scale, y / scale], 0);
    const target = path.at(matcher.place);
    const astray = fix && !matcher.onRoute && !matcher.arrived;
    const here = astray ? fix : target;
    if (fix) {
      const { x, y } = here.direction ?? { x: 0, y: 0 };
      const arrow = vehicle.setLatLng(latLng(here)).addTo(map).getElement().firstChild;
      arrow.style.rotate = `${Math.atan2(x, -y)}rad`;
      arrow.firstChild.style.opacity = here.direction ? 1 : 0;
    }
    rejoin.setLatLng(latLng(target));
    beeline.setLatLngs([here, target].map(latLng));
    for (const layer of [rejoin, beeline]) astray ? layer.addTo(map) : layer.remove();
    if (handsOff) return;

    const size = map.getSize();
    const radius = Math.max(VIEW_S * matcher.pace, SHORTEST_VIEW_M);
    // Zooming out by whole levels keeps the map still while the way back grows and shrinks.
    const levels = Math.max(Math.ceil(Math.log2((0.65 * apart(here, target)) / radius)), 0);
    const zoom = Math.round(8 * Math.log2((scale * Math.min(size.x, size.y)) / 2 / radius)) / 8 - levels;
    const centre = latLng({ x: (here.x + target.x) / 2, y: (here.y + target.y) / 2 });
    map.setView(centre, zoom, zoom === map.getZoom() ? { pan: { duration: 0.5 } } : { animate: false });
  }

  function showEnd() {
    const { served, left } = journey.tally;
    const { arrived } = journey.matcher;
    const tally = `Served ${distance(served)}. ${left ? `Not done: ${distance(left)}.` : "Nothing is left."}`;
    const advice = left ? " To plan the rest, give the saved file to --done." : "";
    ask(arrived ? "Route finished" : "Stop following?", tally + advice, [
      ["Save what was driven", () => (save(), showEnd())],
      ...(arrived ? [] : [["Keep following"]]),
      ["Back to the overview", stop],
      ["Start again", () => ask("Start again?", "This forgets what was driven and skipped.", [["Keep my progress", showEnd], ["Forget it", restart]])],
    ]);
  }

  function save() {
    // Swedish dates read 2025-03-31.
    const day = new Date(fix ? 1000 * fix.time : Date.now()).toLocaleDateString("sv");
    download(`driven-route-${journey.route.number}-${day}.geojson`, "application/geo+json", JSON.stringify(journey.toGeoJson()));
  }

  function restart() {
    stop();
    remember(journey.key, null);
    change({ journey: null });
    start(journey.route, null);
  }

  function showMute() {
    byId("mute").replaceChildren(icon(muted ? "muted" : "sound"), muted ? "Unmute" : "Mute");
  }

  const steer = (move) => () => {
    move();
    change({});
    show();
    if (journey.matcher.arrived) finish();
  };
  byId("follow").onclick = choose;
  byId("back").onclick = steer(() => journey.back());
  byId("skip").onclick = steer(() => journey.skip());
  byId("join").onclick = steer(() => (journey.matcher.joinAnywhere(), journey.update(fix)));
  byId("end").onclick = showEnd;
  byId("mute").onclick = () => {
    remember("muted", (muted = !muted));
    hush();
    showMute();
  };
  for (const [id, picture] of Object.entries({ follow: "start", back: "previous", skip: "skip", end: "arrive" })) byId(id).prepend(icon(picture));
  showMute();
  for (const event of ["pointerdown", "wheel"]) map.getContainer().addEventListener(event, () => (handsOff = state.following ? HANDS_OFF_FIXES : 0));
}

const streetOf = (step) => nameOf(step.passages.at(-1).link);

function compassPoint(from, to) {
  const points = ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];
  return points.at(Math.round((4 * Math.atan2(to.x - from.x, from.y - to.y)) / Math.PI));
}

// Each choice is [content, action, label for screen readers], the last two optional.
function ask(title, explanation, choices) {
  const dialog = byId("question");
  const buttons = choices.map(([content, action, label = null]) => {
    const choose = () => (dialog.close(), action?.());
    return Object.assign(button("", choose, ...[content].flat()), { ariaLabel: label });
  });
  dialog.replaceChildren(element("h2", title), element("p", explanation), ...buttons);
  if (!dialog.open) dialog.showModal();
}
