// The canvas as a layer of the map, and moving the map to what matters.

// No closer than this, in metres per pixel, when the map moves by itself.
const CLOSEST = 0.6;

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

// The scale at which a box fills a picture of this size, but for a margin.
function scaleToFit(map, box, size, margin) {
  const middle = middleOf(box);
  const metres = map.distance(map.unproject(middle, 0), map.unproject(middle.add([1e-4, 0]), 0)) / 1e-4;
  const room = (side) => Math.max(side - 2 * margin, side / 2, 1);
  return Math.min(room(size.x) / (box[2] - box[0]), room(size.y) / (box[3] - box[1]), metres / CLOSEST);
}

function fitBox(map, box, margin = 30) {
  const zoom = Math.floor(8 * Math.log2(scaleToFit(map, box, map.getSize(), margin))) / 8;
  map.setView(map.unproject(middleOf(box), 0), zoom, { animate: false });
}

// Moves the map only if it must: to bring the box into view and, with `closeUp`, near enough to read.
function reveal(map, layer, box, closeUp) {
  const scale = 2 ** map.getZoom();
  const fitting = scaleToFit(map, box, map.getSize(), 70);
  const tooFar = closeUp && layer.view.metresPerPixel > NUMBERS_FROM && fitting > 1.5 * scale;
  const seen = map.getPixelBounds();
  const inner = L.bounds(seen.min.add([25, 25]), seen.max.subtract([25, 25]));
  if (tooFar || fitting < scale / 1.3) fitBox(map, box, 70);
  else if (!inner.contains(L.bounds([box[0] * scale, box[1] * scale], [box[2] * scale, box[3] * scale]))) {
    map.panTo(map.unproject(middleOf(box), 0), { animate: false });
  }
}
