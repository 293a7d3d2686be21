// Finding texts as people type them: in any case, without accents, and with the words in any order.

// Letters that Unicode does not take apart into a plain one and a mark.
/** @type {Record<string, string>} */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", đ: "d", ł: "l", ı: "i", ς: "σ" };
/** @type {Record<string, string>} */
const SPELLED_UMLAUTS = { ä: "ae", ö: "oe", ü: "ue" };
// A piece this long is found inside a word too, as "weg" is in "Birkenweg", or the end of a parcel's number.
const SHORTEST_INNER = { letters: 3, digits: 4 };
const UNSPACED_SCRIPT = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Thai}\p{Script=Hangul}]/u;
const MERIT = { inside: 1, start: 2, word: 4, phrase: 4, wholeText: 8 };

/**
 * Lower-case words without marks, with a space between them. A decimal number stays one word.
 * @param {string} text
 */
function plain(text) {
  return text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{M}|['’]/gu, "")
    .replace(/[ßæœøđłıς]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/\d\.\d|[^\p{L}\p{N}]/gu, (match) => (match.length === 3 ? match : " "))
    .replace(/ +/g, " ")
    .trim();
}

/**
 * The ways in which a text may be typed: also "Mueller" for "Müller", and a number without its spaces.
 * @param {string} text
 */
function spellings(text) {
  const spelledOut = text.toLowerCase().replace(/[äöü]/g, (letter) => SPELLED_UMLAUTS[letter]);
  const usual = plain(text);
  const joined = /^[\d ]+$/.test(usual) ? usual.replaceAll(" ", "") : usual;
  return [...new Set([usual, plain(spelledOut), joined])];
}

/** @template Item */
export class SearchIndex {
  #entries;

  /**
   * @param {Item[]} items
   * @param {(item: Item) => string[]} textsOf
   */
  constructor(items, textsOf) {
    this.#entries = items.map((item) => ({ item, text: `| ${textsOf(item).flatMap(spellings).join(" | ")} |` }));
  }

  /**
   * The items that have every word of the query, the best first and equal ones in their own order.
   * @param {string} query
   */
  find(query) {
    const phrase = plain(query);
    if (!phrase) return [];
    const words = phrase.split(" ").map((word) => ({ word, mayBeInside: mayBeInside(word) }));
    const found = [];
    for (const { item, text } of this.#entries) {
      const merits = words.map(({ word, mayBeInside }) => meritOf(word, mayBeInside, text));
      if (merits.includes(0)) continue;
      const together = text.includes(`| ${phrase} |`) ? MERIT.wholeText : text.includes(` ${phrase}`) ? MERIT.phrase : 0;
      found.push({ item, merit: merits.reduce((sum, merit) => sum + merit, together) });
    }
    return found.sort((a, b) => b.merit - a.merit).map(({ item }) => item);
  }
}

/** @param {string} word */
function mayBeInside(word) {
  const shortest = /^\d+$/.test(word) ? SHORTEST_INNER.digits : SHORTEST_INNER.letters;
  return word.length >= shortest || UNSPACED_SCRIPT.test(word);
}

/**
 * @param {string} word
 * @param {boolean} mayBeInside
 * @param {string} text
 */
function meritOf(word, mayBeInside, text) {
  if (!text.includes(word)) return 0;
  if (text.includes(` ${word} `)) return MERIT.word;
  if (text.includes(` ${word}`)) return MERIT.start;
  return mayBeInside ? MERIT.inside : 0;
}
