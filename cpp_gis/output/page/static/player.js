// Play, the slider, previous and next, and their keys.

const STEP_MS = 900;
const SHORTEST_TICK_MS = 60;

function buildPlayer(tour, state, actions) {
  const [slider, play, speed] = ["slider", "play", "speed"].map(byId);
  let timer = null;
  const steps = () => stepsShown(tour, state);
  // Position 0 is the overview, and 1 the first step.
  const position = () => (state.step ? state.step.index - steps()[0].index + 1 : 0);
  const moveTo = (to, how) => actions.goTo(steps()[Math.min(to, steps().length) - 1] ?? null, how);

  function showPlayButton() {
    play.replaceChildren(icon(timer ? "pause" : "play"));
    play.ariaLabel = timer ? gettext("Pause") : gettext("Play");
    byId("now").ariaLive = timer ? "off" : "polite";
  }

  function pause() {
    clearTimeout(timer);
    timer = null;
    showPlayButton();
  }

  // Fast play takes several steps at once, as a picture takes time to paint.
  function tick(closeUp = false) {
    const stride = Math.ceil((SHORTEST_TICK_MS * speed.value) / STEP_MS);
    moveTo(position() + stride, { playing: true, closeUp });
    if (position() === steps().length) pause();
    else timer = setTimeout(tick, (stride * STEP_MS) / speed.value);
  }

  function toggle() {
    if (timer) return pause();
    if (position() === steps().length) moveTo(0);
    tick(speed.value === "1");
    showPlayButton();
  }

  const moves = {
    previous: () => moveTo(position() - 1, { closeUp: true }),
    next: () => moveTo(position() + 1, { closeUp: true }),
    overview: () => actions.overview(),
  };
  for (const [id, move] of Object.entries(moves)) {
    byId(id).append(icon(id));
    byId(id).onclick = move;
  }
  play.onclick = toggle;
  slider.oninput = () => moveTo(Number(slider.value));
  byId("player").hidden = !tour.steps.length;
  if (tour.steps.length) {
    listenToKeys({
      ArrowLeft: moves.previous,
      ArrowRight: moves.next,
      Home: () => moveTo(1, { closeUp: true }),
      End: () => moveTo(Infinity, { closeUp: true }),
      Escape: moves.overview,
      " ": toggle,
    });
  }
  showPlayButton();

  return {
    pause,
    update() {
      slider.max = steps().length;
      slider.value = position();
      byId("now").replaceChildren(...nowShowing(tour, state));
      coloured(byId("now"), state.step ? colourOf(state.step, tour, state) : ((state.trip ?? state.route)?.colour ?? "var(--accent)"));
    },
  };
}

function nowShowing(tour, state) {
  const { step } = state;
  const route = tour.routes.length > 1 && (step?.route ?? state.route);
  if (!step) {
    const { length } = stepsShown(tour, state);
    const count = ngettext("{count} step", "{count} steps", length, { count: numberText(length) });
    const hint = element("span", state.trip?.facts ?? gettext("Play, step through, or click any street."));
    return [icon("start"), words([route?.title, state.trip?.title, count].filter(Boolean).join(" · "), hint)];
  }
  const text = stepWords(step);
  const slots = { route: step.route.number, number: step.number, total: step.route.steps.length };
  const place = route ? gettext("Route {route}, step {number} of {total}", slots) : gettext("Step {number} of {total}", slots);
  text.lastChild.prepend(element("b", place), ...(route?.name ? [element("span", route.name)] : []));
  return [icon(step.icon), text];
}

// Before Leaflet, which would pan. With Shift held, the arrows still do.
function listenToKeys(keys) {
  const onKey = (event) => {
    if (byId("question").open || document.body.classList.contains("following")) return;
    if (!keys[event.key] || event.shiftKey || event.ctrlKey || event.altKey || event.metaKey) return;
    const own = event.key === " " ? "button:not(.row), input:not(#slider), select, summary" : "input[type=text], input[type=search], textarea, select";
    if (event.target.closest?.(own)) return;
    event.preventDefault();
    event.stopPropagation();
    keys[event.key]();
  };
  document.addEventListener("keydown", onKey, { capture: true });
}
