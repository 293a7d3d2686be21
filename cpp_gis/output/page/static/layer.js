// The canvas as a layer of the map, and moving the map to what matters.

// When the map moves by itself, in metres per pixel: its closest view, and that of a step.
const CLOSEST = 0.5;
const READABLE = 0.9;
const LEAST_FREE_PIXELS = 320;

// Leaflet's Renderer keeps the canvas in place while the map pans and zooms.
const TourLayer = L.Renderer.extend({
  options: { padding: 0.25, pane: "tour" },

  _initContainer() {
    this._container = element("canvas");
  },

  _destroyContainer() {
    this._container.remove();
  },

  _update() {
    const map = this._map;
    if (map._animatingZoom && this._bounds) return;
    L.Renderer.prototype._update.call(this);
    const corner = this._bounds.min.add(map.getPixelOrigin());
    const size = this._bounds.getSize();
    this.view = new View(map, 2 ** map.getZoom(), corner.x, corner.y, size.x, size.y);
    L.DomUtil.setPosition(this._container, this._bounds.min);
    Object.assign(this._container.style, { width: `${size.x}px`, height: `${size.y}px` });
    this.repaint();
  },

  // Once, however many things change in one event, and before the browser shows the moved canvas.
  repaint() {
    this._painting ??= Promise.resolve().then(() => {
      this._painting = null;
      const context = sizedContext(this._container, this.view, Math.min(devicePixelRatio, 2));
      paint(context, this.view, this.options.tour, this.options.state);
    });
  },
});

function sizedContext(canvas, view, density) {
  canvas.width = view.width * density;
  canvas.height = view.height * density;
  const context = canvas.getContext("2d");
  context.scale(density, density);
  return context;
}

const middleOf = (box) => L.point((box[0] + box[2]) / 2, (box[1] + box[3]) / 2);

// The metres in a pixel of zoom 0, in the middle of a box.
function metresPerUnit(map, box) {
  const middle = middleOf(box);
  return map.distance(map.unproject(middle, 0), map.unproject(middle.add([1e-4, 0]), 0)) / 1e-4;
}

// The scale at which a box fills a picture of this size, but for a margin.
function scaleToFit(map, box, size, margin) {
  const metres = metresPerUnit(map, box);
  const room = (side) => Math.max(side - 2 * margin, side / 2, 1);
  return Math.min(room(size.x) / (box[2] - box[0]), room(size.y) / (box[3] - box[1]), metres / CLOSEST);
}

function showAt(map, box, scale) {
  const zoom = Math.floor(8 * Math.log2(scale) + 1e-6) / 8;
  const aside = map.getSize().subtract(freeSize(map)).divideBy(2 * 2 ** zoom);
  map.setView(map.unproject(middleOf(box).add(aside), 0), zoom, { animate: false });
}

// The size of the part of the map that the legend leaves free.
function freeSize(map) {
  const covered = byId("legend").open ? byId("legend").offsetWidth + 10 : 0;
  return map.getSize().subtract([covered, 0]);
}

function fitBox(map, box) {
  showAt(map, box, scaleToFit(map, box, freeSize(map), 36));
}

// Moves the map only if it must: to bring the first box into view, with as many of the others as
// fit beside it, and with `closeUp` near enough to read.
function reveal(map, layer, boxes, closeUp) {
  // On a phone, an open legend would leave no room.
  if (freeSize(map).x < LEAST_FREE_PIXELS) byId("legend").open = false;
  const size = freeSize(map);
  const fitting = (box) => scaleToFit(map, box, size, 50);
  const now = 2 ** map.getZoom();
  const readable = (now * layer.view.metresPerPixel) / READABLE;
  const tooFar = closeUp && layer.view.metresPerPixel > NUMBERS_FROM && fitting(boxes[0]) > 1.5 * now;
  const tooNear = fitting(boxes[0]) < now / 1.1 && !isInView(map, boxes[0]);
  const scale = tooFar ? Math.min(fitting(boxes[0]), readable) : tooNear ? fitting(boxes[0]) : now;

  const growing = boxes.map((_, last) => boxOfPoints(boxes.slice(0, last + 1).flat()));
  const box = growing.findLast((each) => fitting(each) >= scale) ?? boxes[0];
  if (scale !== now || !isInView(map, box)) showAt(map, box, scale);
}

function isInView(map, box) {
  const { min } = map.getPixelBounds();
  const max = min.add(freeSize(map));
  const [left, top, right, bottom] = box.map((side) => side * 2 ** map.getZoom());
  return L.bounds(min.add([25, 25]), max.subtract([25, 25])).contains(L.bounds([left, top], [right, bottom]));
}
