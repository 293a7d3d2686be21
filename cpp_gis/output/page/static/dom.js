// Building elements. Text only ever becomes text nodes, so no name can turn into markup.

const byId = (id) => document.getElementById(id);

// `spec` is a tag with any classes, as in "span.number".
function element(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children);
  return node;
}

function button(spec, onClick, ...children) {
  return Object.assign(element(`button${spec}`, ...children), { type: "button", onclick: onClick });
}

function coloured(node, colour) {
  node.style.setProperty("--colour", colour);
  return node;
}

function drawing(attributes, ...paths) {
  const make = (tag, values) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(values)) node.setAttribute(name, value);
    return node;
  };
  const svg = make("svg", { "aria-hidden": true, ...attributes });
  svg.append(...paths.map((path) => make("path", path)));
  return svg;
}

// Turns to the left, and clockwise roundabouts, are the mirror images of these.
const ICONS = {
  start: "M12 3 19 20 12 16 5 20Z",
  straight: "M12 21V4M7 9l5-5 5 5",
  "slight right": "M8 21v-8l9-9M10 4h7v7",
  right: "M6 21v-9a3 3 0 0 1 3-3h11M15 4l5 5-5 5",
  "sharp right": "M6 21V5l13 12M19 10v7h-7",
  "keep right": "M11 21v-8l8-9M13 4h6v6M7 9l-.5-.5M4 5.5 3.5 5",
  "u-turn": "M18 21V9a5 5 0 0 0-10 0v9M4 14l4 4 4-4",
  "dead end": "M6 2.5h14M17.5 22V11a4.5 4.5 0 0 0-9 0v9M4.5 16l4 4 4-4",
  roundabout: "M12 22v-4a4.5 4.5 0 1 0 0-9V2M8.5 5.5 12 2l3.5 3.5M8.3 11a4.5 4.5 0 0 0 0 5",
  arrive: "M6 21V4h13l-3 4.5 3 4.5H6",
  dump: "M12 3v11M7.5 10l4.5 4.5 4.5-4.5M4 14v7h16v-7",
  refill: "M12 15V3M7.5 7.5 12 3l4.5 4.5M4 14v7h16v-7",
  depot: "M3 11l9-8 9 8M5.5 9.5V21h13V9.5M10 21v-6h4v6",
  unserved: "M6 6l12 12M18 6 6 18",
  previous: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
  play: "M8 4l12 8-12 8Z",
  pause: "M6 5h3v14H6ZM15 5h3v14h-3Z",
  skip: "M5 5l8 7-8 7M18 5v14",
  position: "M12 5a7 7 0 1 0 0 14 7 7 0 0 0 0-14M12 2v5M12 17v5M2 12h5M17 12h5",
  sound: "M3 9h4l5-4v14l-5-4H3ZM16 9a4 4 0 0 1 0 6M18.5 6a8 8 0 0 1 0 12",
  muted: "M3 9h4l5-4v14l-5-4H3ZM16 9l6 6M22 9l-6 6",
  street: "M8 3 4 21M16 3l4 18M12 4v2M12 10.5v3M12 18v2",
  overview: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
};

function icon(name) {
  const original = name.replace("left", "right").replace(" clockwise", "");
  const mirror = original === name ? {} : { transform: "matrix(-1 0 0 1 24 0)" };
  return drawing({ class: "icon", viewBox: "0 0 24 24" }, { d: ICONS[original], ...mirror });
}
