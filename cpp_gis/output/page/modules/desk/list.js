// A list that holds only the rows in view, so that a city's steps scroll as lightly as a village's.
// Rows are as tall as their text needs. One that has not been seen yet is taken to have the usual height.

import { element } from "../classic.js";

const USUAL_HEIGHT = 56;
const SPARE_PIXELS = 700;

/** @template Item */
export class List {
  /** @type {Item[]} */
  #items = [];
  /** @type {Map<number, HTMLElement>} */
  #rows = new Map();
  #heights = new Float32Array();
  #body = element("div");
  #box;
  #makeRow;
  #markRow;

  /**
   * @param {HTMLElement} box The element that scrolls.
   * @param {(item: Item) => HTMLElement} makeRow
   * @param {(row: HTMLElement, item: Item) => void} [markRow] Brings a row up to date.
   */
  constructor(box, makeRow, markRow = () => {}) {
    this.#box = box;
    this.#makeRow = makeRow;
    this.#markRow = markRow;
    box.append(this.#body);
    box.addEventListener("scroll", () => this.#refresh());
    new ResizeObserver(() => this.#refresh()).observe(box);
  }

  /** @param {Item[]} items */
  show(items) {
    if (items !== this.#items) {
      this.#items = items;
      this.#heights = new Float32Array(items.length).fill(USUAL_HEIGHT);
      this.#rows.clear();
      this.#body.replaceChildren();
      this.#box.scrollTop = 0;
    }
    this.#refresh();
  }

  /**
   * Brings an item into view, with room for the one that follows it.
   * @param {Item} item
   */
  scrollTo(item) {
    const index = this.#items.indexOf(item);
    if (index < 0) return;
    const { scrollTop, clientHeight } = this.#box;
    if (this.#topOf(index) < scrollTop || this.#topOf(index + 2) > scrollTop + clientHeight) {
      const hasRoomAbove = index > 0 && clientHeight > 5 * USUAL_HEIGHT;
      this.#layOut(hasRoomAbove ? index - 1 : index, 0);
    }
  }

  #refresh() {
    const { scrollTop } = this.#box;
    const top = this.#indexAt(scrollTop);
    this.#layOut(top, scrollTop - this.#topOf(top));
  }

  /**
   * Fills the view from a row on. That row stays where it is, whatever the heights above it turn out to be.
   * @param {number} topRow
   * @param {number} hiddenPixels How much of it lies above the view.
   */
  #layOut(topRow, hiddenPixels) {
    const box = this.#box;
    const guess = this.#topOf(topRow) + hiddenPixels;
    const first = this.#indexAt(guess - box.clientHeight - SPARE_PIXELS / 2);
    const end = Math.min(this.#indexAt(guess + box.clientHeight + SPARE_PIXELS) + 1, this.#items.length);
    const scrolled = box.scrollTop;
    this.#hold(first, end);
    // The rows of a tab that is closed have no height.
    for (const [index, row] of this.#rows) this.#heights[index] = row.offsetHeight || this.#heights[index];
    this.#body.style.paddingTop = `${this.#topOf(first)}px`;
    this.#body.style.height = `${this.#topOf(this.#items.length)}px`;
    const wanted = this.#topOf(topRow) + hiddenPixels;
    // Setting it without need would end a swipe.
    if (box.clientHeight && Math.abs(wanted - scrolled) >= 1) box.scrollTop = wanted;
  }

  /**
   * Rows that stay are left in place, so that they keep the focus.
   * @param {number} first
   * @param {number} end
   */
  #hold(first, end) {
    for (const [index, row] of this.#rows) {
      if (index >= first && index < end) continue;
      row.remove();
      this.#rows.delete(index);
    }
    for (let index = end - 1; index >= first; index--) {
      let row = this.#rows.get(index);
      if (!row) {
        row = this.#makeRow(this.#items[index]);
        this.#body.insertBefore(row, this.#rows.get(index + 1) ?? null);
        this.#rows.set(index, row);
      }
      this.#markRow(row, this.#items[index]);
    }
  }

  /** @param {number} index */
  #topOf(index) {
    let top = 0;
    for (let above = Math.min(index, this.#heights.length) - 1; above >= 0; above--) top += this.#heights[above];
    return top;
  }

  /** @param {number} pixels */
  #indexAt(pixels) {
    let index = 0;
    for (let bottom = this.#heights[0]; bottom <= pixels && index < this.#heights.length - 1; bottom += this.#heights[index]) index++;
    return index;
  }
}
