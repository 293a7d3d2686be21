// Questions to the driver, each with a few large buttons.

import { button, byId, element } from "../classic.js";
import { gettext } from "../language.js";
import { cellList, cellsOf, placeText, sidedTitle } from "../stops.js";

/** @import { Stop, Tour } from "../types.js" */
/** @import { Deliveries, Mark } from "./deliveries.js" */

/** @typedef {Node | string} Content */
/** @typedef {[content: Content | Content[], action?: () => void, label?: string]} Choice */

export const question = () => /** @type {HTMLDialogElement} */ (byId("question"));

/**
 * @param {string} title
 * @param {Content[]} explanation
 * @param {Choice[]} choices
 */
export function ask(title, explanation, choices) {
  const dialog = question();
  const buttons = choices.map(([content, action, label]) => {
    function choose() {
      dialog.close();
      action?.();
    }
    return Object.assign(button("", choose, ...[content].flat()), { ariaLabel: label ?? null });
  });
  const paragraphs = explanation.filter(Boolean).map((part) => (typeof part === "string" ? element("p", part) : part));
  // With the focus on a field, a phone would open its keyboard over the buttons.
  const heading = Object.assign(element("h2", title), { tabIndex: -1 });
  dialog.replaceChildren(heading, ...paragraphs, ...buttons);
  if (!dialog.open) dialog.showModal();
  heading.focus();
  return buttons;
}

/**
 * @param {Stop} stop
 * @param {(mark: Mark) => void} onMark
 */
export function askWhyFailed(stop, onMark) {
  const other = gettext("Another reason");
  const field = Object.assign(document.createElement("input"), { type: "text", placeholder: other, ariaLabel: other });
  /** @param {string} reason */
  const fail = (reason) => onMark({ delivered: false, reason });
  const reasons = [gettext("Nobody there"), gettext("No access"), gettext("Refused"), gettext("Address not found")];
  const buttons = ask(gettext("Why did stop {number} fail?", { number: stop.order }), [], [
    ...reasons.map((reason) => /** @type {Choice} */ ([reason, () => fail(reason)])),
    [gettext("Save this reason"), () => fail(field.value.trim())],
    [gettext("Cancel")],
  ]);
  const save = buttons[reasons.length];
  save.before(field);
  field.onkeyup = ({ key, isComposing }) => key === "Enter" && !isComposing && save.click();
}

/**
 * All stops of the route, of which any can be marked, or have its mark changed.
 * @param {Tour} tour
 * @param {Stop[]} stops
 * @param {Deliveries} deliveries
 * @param {{ near: Stop | undefined, onChange: () => void, onClose: () => void }} options
 */
export function showStops(tour, stops, deliveries, options) {
  /** @param {Stop} stop */
  function edit(stop) {
    const backToList = () => showStops(tour, stops, deliveries, { ...options, near: stop });
    /** @param {Mark | null} mark */
    function set(mark) {
      deliveries.set(stop, mark);
      options.onChange();
      backToList();
    }
    ask(sidedTitle(stop), [placeText(stop, tour), element("p", cellList(cellsOf(stop, tour)))], [
      [gettext("Delivered"), () => set({ delivered: true, reason: "" })],
      [gettext("Failed"), () => askWhyFailed(stop, set)],
      ...(deliveries.of(stop) ? [/** @type {Choice} */ ([gettext("Remove the mark"), () => set(null)])] : []),
      [gettext("Cancel"), backToList],
    ]);
  }
  const rows = stops.map((stop) => {
    const mark = deliveries.of(stop);
    const words = element("span.words", element("span.instruction", placeText(stop, tour)), ...(mark ? [markText(mark)] : []));
    return button(".row", () => edit(stop), element("span.badge", stop.order), words);
  });
  const list = element("div.stops");
  for (const row of rows) list.append(row);
  ask(gettext("Stops"), [list], [[gettext("Close"), options.onClose]]);
  if (options.near) rows[stops.indexOf(options.near)].scrollIntoView({ block: "center" });
}

/** @param {Mark} mark */
function markText({ delivered, reason }) {
  if (delivered) return element("span.facts", gettext("Delivered"));
  return element("span.problem", reason ? gettext("Failed: {reason}", { reason }) : gettext("Failed"));
}

/**
 * Why there is no position, and what to do about it.
 * @param {string} trouble As `watchPositions` names it.
 */
export function troubleText(trouble) {
  /** @type {Record<string, [title: string, advice: string]>} */
  const texts = {
    insecure: [
      gettext("No position at this address"),
      gettext("Browsers give positions only to pages from an https:// address. Put this page on one, and open it there."),
    ],
    absent: [
      gettext("No position in this viewer"),
      gettext("This looks like a preview. Open the page in Chrome, Safari or Firefox, from an https:// address."),
    ],
    framed: [
      gettext("No position inside another page"),
      gettext("Open tour.html in a browser tab of its own, from an https:// address."),
    ],
    file: [
      gettext("No position for this file"),
      gettext("Allow location if the browser asks. Many phones refuse it to a file or a mail attachment: then open the page from an https:// address."),
    ],
    refused: [
      gettext("Location is not allowed"),
      gettext("Allow location for this page in the browser's site settings, and for the browser in the phone's settings. Then try again."),
    ],
    unavailable: [gettext("No position yet"), gettext("Turn on location in the phone's settings, and go where the sky is in view.")],
  };
  return texts[trouble] ?? [gettext("Finding you"), gettext("Allow location if the browser asks.")];
}
