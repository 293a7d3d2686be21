// Distances that the page works out itself. All others come from output/text.py as text.

import { gettext, ngettext, numberText } from "./language.js";

const METRES_PER_FOOT = 0.3048;
const METRES_PER_MILE = 1609.344;

/**
 * In strides that do not flicker on the move: so many metres or feet, or else null and so many of the large unit.
 * @param {number} metres
 * @param {boolean} imperial
 * @param {number} coarseFrom From this many small units on, the stride is 50.
 */
function rounded(metres, imperial, coarseFrom) {
  const small = Math.max(imperial ? metres / METRES_PER_FOOT : metres, 0);
  const stride = small > coarseFrom ? 50 : 10;
  return {
    small: small < 975 ? Math.round(small / stride) * stride : null,
    large: Math.round(10 * (metres / (imperial ? METRES_PER_MILE : 1000))) / 10,
  };
}

/**
 * @param {number} metres
 * @param {boolean} imperial
 */
export function distanceText(metres, imperial) {
  const { small, large } = rounded(metres, imperial, 300);
  const slots = { number: small ?? numberText(large, 1) };
  if (small === null) return imperial ? gettext("{number} mi", slots) : gettext("{number} km", slots);
  return imperial ? gettext("{number} ft", slots) : gettext("{number} m", slots);
}

/**
 * For the slot of "In {distance}, …".
 * @param {number} metres
 * @param {boolean} imperial
 */
export function spokenDistance(metres, imperial) {
  const { small, large } = rounded(metres, imperial, 100);
  if (small !== null) {
    return imperial ? ngettext("{count} foot", "{count} feet", small) : ngettext("{count} metre", "{count} metres", small);
  }
  const slots = { count: numberText(large, Number.isInteger(large) ? 0 : 1) };
  if (imperial) return ngettext("{count} mile", "{count} miles", large, slots);
  return ngettext("{count} kilometre", "{count} kilometres", large, slots);
}
