// As much of a canvas's context as painting the plan needs, but drawing into SVG. On paper that stays sharp,
// its names can be searched, and the maps of forty routes take little memory.

const SVG = "http://www.w3.org/2000/svg";
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** @param {number[]} values */
const rounded = (...values) => values.map((value) => Math.round(10 * value) / 10).join(" ");

export class SvgContext {
  strokeStyle = "#000";
  fillStyle = "#000";
  lineWidth = 1;
  lineCap = "butt";
  font = "10px sans-serif";
  /** @type {number[]} */
  #dashes = [];
  #path = "";
  #transform = "";
  /** @type {string[]} */
  #savedTransforms = [];

  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.svg = document.createElementNS(SVG, "svg");
    const attributes = { viewBox: `0 0 ${width} ${height}`, "stroke-linejoin": "round", "text-anchor": "middle" };
    for (const [name, value] of Object.entries(attributes)) this.svg.setAttribute(name, value);
  }

  save() {
    this.#savedTransforms.push(this.#transform);
  }

  restore() {
    this.#transform = this.#savedTransforms.pop() ?? "";
  }

  /** @param {number[]} matrix */
  transform(...matrix) {
    this.#transform += `matrix(${matrix.map((value) => value.toFixed(3)).join(" ")})`;
  }

  /** @param {number[]} dashes */
  setLineDash(dashes) {
    this.#dashes = dashes;
  }

  beginPath() {
    this.#path = "";
  }

  closePath() {
    this.#path += "Z";
  }

  /** @param {number[]} point */
  moveTo(...point) {
    this.#path += `M${rounded(...point)}`;
  }

  /** @param {number[]} point */
  lineTo(...point) {
    this.#path += `L${rounded(...point)}`;
  }

  /** @param {number[]} points */
  bezierCurveTo(...points) {
    this.#path += `C${rounded(...points)}`;
  }

  /**
   * Always a whole circle.
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  arc(x, y, radius) {
    this.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius);
  }

  /**
   * @param {number} left
   * @param {number} top
   * @param {number} width
   * @param {number} height
   * @param {number} radius
   */
  roundRect(left, top, width, height, radius) {
    /** @param {number[]} signs */
    const corner = (...signs) => `a${rounded(radius, radius, 0, 0, 1, ...signs.map((sign) => sign * radius))}`;
    const across = width - 2 * radius;
    const down = height - 2 * radius;
    this.moveTo(left + radius, top);
    this.#path += `h${rounded(across)}${corner(1, 1)}v${rounded(down)}${corner(-1, 1)}`;
    this.#path += `h${rounded(-across)}${corner(-1, -1)}v${rounded(-down)}${corner(1, -1)}Z`;
  }

  /** @param {{ data: string }} [symbol] A path in SVG's notation, instead of the one that was begun. */
  stroke(symbol) {
    const d = symbol?.data ?? this.#path;
    if (d) this.#add("path", { d, ...this.#pen() });
  }

  fill() {
    if (this.#path) this.#add("path", { d: this.#path, fill: this.fillStyle });
  }

  /** @param {string} text */
  measureText(text) {
    ruler.font = this.font;
    return ruler.measureText(text);
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   */
  strokeText(text, x, y) {
    this.#addText(text, { x, y, ...this.#pen() });
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   */
  fillText(text, x, y) {
    this.#addText(text, { x, y, fill: this.fillStyle });
  }

  #pen() {
    return {
      fill: "none",
      stroke: this.strokeStyle,
      "stroke-width": this.lineWidth,
      "stroke-linecap": this.lineCap,
      "stroke-dasharray": this.#dashes.join(" ") || "none",
    };
  }

  /**
   * Centred on its point, both ways.
   * @param {string} text
   * @param {Record<string, string | number>} attributes
   */
  #addText(text, attributes) {
    const node = this.#add("text", { dy: "0.33em", ...attributes });
    node.style.font = this.font;
    node.textContent = text;
  }

  /**
   * @param {"path" | "text"} tag
   * @param {Record<string, string | number>} attributes
   */
  #add(tag, attributes) {
    const node = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
    if (this.#transform) node.setAttribute("transform", this.#transform);
    return this.svg.appendChild(node);
  }
}
