// Sentences in the driver's language. Each is written in English where it is used, whole and as a plain
// string with {slots}, and is looked up in the catalogue that the page carries. Without an entry it stays English.

/**
 * @typedef {object} Catalogue
 * @property {string} tag
 * @property {Record<string, string>} messages
 * @property {Record<string, Partial<Record<Intl.LDMLPluralRule, string>>>} plurals
 */

/** @typedef {Record<string, string | number>} Slots */

/** @type {Catalogue} */
const catalogue = JSON.parse(
  globalThis.document?.getElementById("tour-language")?.textContent ?? '{"tag":"en","messages":{},"plurals":{}}',
);
const pluralRules = new Intl.PluralRules(catalogue.tag);
/** @type {Intl.NumberFormat[]} */
const numberFormats = [];

/** For `lang`, for `Intl` and for choosing a voice: "en", "de", "es", "fr", "pt-BR" or "zh-CN". */
export const languageTag = catalogue.tag;

/**
 * @param {string} message
 * @param {Slots} [slots]
 */
export function gettext(message, slots = {}) {
  return fillSlots(catalogue.messages[message] ?? message, slots);
}

/**
 * A sentence whose English has several meanings, in the one that `context` names.
 * @param {string} context
 * @param {string} message
 * @param {Slots} [slots]
 */
export function pgettext(context, message, slots = {}) {
  return fillSlots(catalogue.messages[`${context}\u0004${message}`] ?? message, slots);
}

/**
 * The form of a sentence that suits `count`, which fills the slot of that name unless `slots` does.
 * @param {string} singular
 * @param {string} plural
 * @param {number} count
 * @param {Slots} [slots]
 */
export function ngettext(singular, plural, count, slots = {}) {
  const forms = catalogue.plurals[singular];
  const english = count === 1 ? singular : plural;
  return fillSlots(forms?.[pluralRules.select(count)] ?? forms?.other ?? english, { count, ...slots });
}

/**
 * A number with so many decimals, and the language's own marks.
 * @param {number} value
 * @param {number} [decimals]
 */
export function numberText(value, decimals = 0) {
  numberFormats[decimals] ??= new Intl.NumberFormat(catalogue.tag, {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return numberFormats[decimals].format(value);
}

/**
 * In one pass, so that braces in a street's name stay as they are.
 * @param {string} template
 * @param {Slots} slots
 */
function fillSlots(template, slots) {
  return template.replace(/\{(\w+)\}/g, (slot, name) => String(slots[name] ?? slot));
}
