// How much smaller each eREC area is than the REC area of the same origin.

import { count, el } from "../../../../page/src/page.js";
import { answersIn, data, dialFor } from "./data.js";
import { href, recOf } from "./selection.js";
import { bars, paged, section } from "./widgets.js";
/** @import { Call, Dial } from "./data.js" */

/** @typedef {{cell: number, dial: Dial, erec: Call, rec: Call, saving: number}} Pair */

/** @type {[label: string, holds: (saving: number) => boolean][]} */
const BANDS = [
  ["over 50% smaller", (saving) => saving > 0.5],
  ["26 to 50%", (saving) => saving > 0.25 && saving <= 0.5],
  ["up to 25%", (saving) => saving > 0 && saving <= 0.25],
  ["same size", (saving) => saving === 0],
  ["larger", (saving) => saving < 0],
];

/**
 * "25% smaller", of two numbers of cells.
 * @param {number} erec
 * @param {number} rec
 */
export function savingText(erec, rec) {
  if (erec === rec) return "same size";
  const percent = Math.max(1, Math.round((100 * Math.abs(rec - erec)) / rec));
  return `${percent}% ${erec < rec ? "smaller" : "larger"}`;
}

/** Each eREC area with each REC area that one of its origins has. */
function findPairs() {
  /** @type {Map<string, Pair>} */
  const pairs = new Map();
  for (const cell of data.cells.keys()) {
    const answers = answersIn(cell, 0);
    for (const answer of answers) {
      const [erec, rec] = [answer.call, recOf(answers, answer)?.call];
      if (!erec || !rec) continue;
      const key = `${erec.reference} ${rec.reference}`;
      const saving = 1 - erec.cells.length / rec.cells.length;
      if (!pairs.has(key)) pairs.set(key, { cell, dial: dialFor(answer), erec, rec, saving });
    }
  }
  return [...pairs.values()];
}

/** @param {Pair} pair */
function pairRow({ cell, dial, erec, rec }) {
  const [narrow, wide] = [erec.cells.length, rec.cells.length];
  const link = { id: `pair-${erec.reference}-${rec.reference}`, href: href({ cell, dial, tab: "sizes" }) };
  return el(
    "tr",
    {},
    el("td", {}, el("a", link, el("code", {}, erec.reference))),
    el("td", {}, el("a", { href: href({ cell, dial }) }, data.cells[cell].id)),
    el("td", { class: "number" }, `${narrow} of ${wide}`),
    el("td", { class: `number ${narrow < wide ? "good" : "muted"}` }, savingText(narrow, wide)),
  );
}

/**
 * @param {Pair[]} pairs
 * @param {boolean} leastFirst
 * @returns {HTMLElement}
 */
function pairTable(pairs, leastFirst) {
  const sorted = [...pairs].sort((a, b) => (leastFirst ? a.saving - b.saving : b.saving - a.saving));
  const order = el("button", { id: "order", title: "Reverse the order" }, `Saving ${leastFirst ? "↑" : "↓"}`);
  const head = el(
    "tr",
    {},
    ["eREC area", "Origin"].map((text) => el("th", {}, text)),
    el("th", { class: "number" }, "Cells"),
    el("th", { class: "number", "aria-sort": leastFirst ? "ascending" : "descending" }, order),
  );
  const rows = el("tbody");
  const table = el("div", {}, el("table", {}, el("thead", {}, head), rows), paged(rows, sorted, pairRow, 50));
  order.addEventListener("click", () => {
    table.replaceWith(pairTable(pairs, !leastFirst));
    document.getElementById("order")?.focus();
  });
  return table;
}

/** @type {HTMLElement[] | undefined} */
let sizesShown;

/** It is the same for every selection, and keeping it keeps the rows that were asked for. */
export function sizesView() {
  return (sizesShown ??= describeSizes(findPairs()));
}

/** @param {Pair[]} pairs */
function describeSizes(pairs) {
  if (pairs.length === 0) {
    const why = "No cell has both an entry for a sector from 1 to 9, and one for sector 0 or a plain one.";
    return [el("h2", {}, "No eREC areas to compare"), el("p", {}, why)];
  }
  const erec = pairs.reduce((sum, pair) => sum + pair.erec.cells.length, 0);
  const rec = pairs.reduce((sum, pair) => sum + pair.rec.cells.length, 0);
  const mean = (/** @type {number} */ sum) => (sum / pairs.length).toFixed(1);
  const bands = BANDS.map(([label, holds]) => {
    const value = pairs.filter((pair) => holds(pair.saving)).length;
    return { label, value, text: value.toLocaleString("en"), kind: label.includes("%") ? "spared" : "" };
  });
  return [
    el("h2", {}, `eREC against REC: ${savingText(erec, rec)}`),
    el("p", {}, `On average an eREC area has ${mean(erec)} cells, and the REC area of the same origin ${mean(rec)}.`),
    el("p", { class: "muted" }, "An area of the same size still spares the trains in it that have another sector active."),
    section("bands", count(pairs.length, "eREC area"), bars(bands)),
    section("pairs", "Each area", pairTable(pairs, false)),
  ];
}
