// Street names, beside the straight parts of their streets.

// In pixels: how often a place is tried along a street, and how far apart its names stay.
const NAME_TRIES = 25;
const NAME_SPACING = 320;

// On paper, with an `ink`, a name may overhang a short street by more: nobody can zoom in there.
function paintNames(context, view, links, lanes, space, ink) {
  Object.assign(context, { font: `11px ${FONT}`, fillStyle: ink ?? "#454d59", strokeStyle: ink ? "#fff" : PAPER, lineWidth: ink ? 4 : 3 });
  const placed = new Map();
  for (const { name, line, length, passes } of joinByName(links, view, lanes).sort((a, b) => b.length - a.length)) {
    const width = context.measureText(name).width;
    if (length < (ink ? 0.4 : 0.7) * width) continue;
    if (!placed.has(name)) placed.set(name, []);
    const reach = Math.min(width, length) / 2;
    const aside = (passes * view.laneWidth) / 2 + 9;
    // From the middle outwards, by turns to either side.
    for (let turn = 0; turn * NAME_TRIES <= length - 2 * reach; turn++) {
      const at = length / 2 + ((turn % 2 ? turn : -turn) * NAME_TRIES) / 2;
      const [a, middle, b] = [-reach, 0, reach].map((offset) => along(line, at + offset));
      const bent = apart(a, b) < 1.96 * reach;
      if (bent || !(ink ? [a, b] : [middle]).every((end) => view.holds(end)) || placed.get(name).some((other) => apart(other, middle) < NAME_SPACING)) continue;

      const upright = (b.x < a.x ? -1 : 1) / apart(a, b);
      const [dx, dy] = [(b.x - a.x) * upright, (b.y - a.y) * upright];
      const spots = [aside, -aside].map((up) => ({ x: middle.x + dy * up, y: middle.y - dx * up, dx, dy }));
      const spot = spots.find((each) => space.take(spread(each, width), 3));
      if (!spot) continue;
      placed.get(name).push(middle);
      context.save();
      context.transform(dx, dy, -dy, dx, spot.x, spot.y);
      context.strokeText(name, 0, 0);
      context.fillText(name, 0, 0);
      context.restore();
    }
  }
}

// Joins links of one name end to end, as most are too short to hold it. `passes` is the most lanes on any.
function joinByName(links, view, lanes) {
  const keyOf = (name, { x, y }) => `${x},${y},${name}`;
  const free = new Map(links.filter((link) => link.name).map((link) => [link, view.line(link)]));
  const atEnd = new Map();
  for (const [link, line] of free) {
    for (const key of [line[0], line.at(-1)].map((end) => keyOf(link.name, end))) {
      atEnd.set(key, [...(atEnd.get(key) ?? []), link]);
    }
  }

  const streets = [];
  for (const [first, line] of free) {
    const { name } = first;
    const joined = [first];
    free.delete(first);
    const onward = () => atEnd.get(keyOf(name, line.at(-1))).find((link) => free.has(link));
    for (let end = 0; end < 2; end++) {
      for (let link = onward(); link; link = onward()) {
        const more = free.get(link);
        line.push(...(apart(more[0], line.at(-1)) ? more.reverse() : more).slice(1));
        joined.push(link);
        free.delete(link);
      }
      line.reverse();
    }
    const passes = Math.max(1, ...joined.flatMap((link) => link.passages.map((p) => lanes.get(p)?.count ?? 0)));
    streets.push({ name, line, length: lengthOf(line), passes });
  }
  return streets;
}
