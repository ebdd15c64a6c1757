// Parts that several views use.

import { count, el } from "../../../../page/src/page.js";
import { colourOfLine } from "./colours.js";
import { cellTitle, data } from "./data.js";
import { href } from "./selection.js";
import { lineName } from "./track.js";
/** @import { Child } from "../../../../page/src/page.js" */
/** @import { Selection } from "./selection.js" */

/**
 * Fills `list` a batch at a time, so that a long one costs nothing until asked for.
 * @template Item
 * @param {HTMLElement} list
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} render
 * @param {number} first How many to show at first.
 * @returns {HTMLElement} The button for more, to go after the list.
 */
export function paged(list, items, render, first) {
  const LATER = 200;
  const more = el("button", { class: "more" });
  let shown = 0;
  /** @param {number} batch */
  const show = (batch) => {
    const added = items.slice(shown, (shown += batch)).map(render);
    list.append(...added);
    more.hidden = shown >= items.length;
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    return added[0];
  };
  more.addEventListener("click", () => {
    const added = show(LATER);
    (added.querySelector("a") ?? added).focus();
  });
  show(first);
  return more;
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => HTMLElement} render
 * @param {string} kind
 * @param {number} first How many to show at first.
 */
export function chips(items, render, kind = "", first = 30) {
  const list = el("div", { class: `chips ${kind}` });
  return el("div", {}, list, paged(list, items, render, first));
}

/**
 * Links that dial the same number in other cells.
 * @param {number[]} cells
 * @param {Partial<Selection>} selection
 * @param {string} [kind]
 */
export function cellChips(cells, { dial, caller }, kind) {
  return chips(cells, (cell) => el("a", { href: href({ cell, dial, caller }) }, cellTitle(cell)), kind);
}

/**
 * A line's name behind its colour.
 * @param {number} line
 */
export function lineLink(line) {
  const swatch = el("i", { class: "swatch" });
  swatch.style.background = `var(--series-${colourOfLine[line] + 1})`;
  return el("a", { href: href({ line: lineName(line) }) }, swatch, lineName(line));
}

/** @param {number[]} lines */
export function lineChips(lines) {
  return chips(lines, lineLink);
}

/** @param {number[]} dispatchers */
export function dispatcherChips(dispatchers) {
  return chips(dispatchers, (dispatcher) => {
    const { name, number } = data.dispatchers[dispatcher];
    return el("a", { href: href({ dispatcher }), title: number }, name);
  });
}

/**
 * @param {string} id
 * @param {string} heading
 * @param {...(Child | Child[])} children
 */
export function section(id, heading, ...children) {
  return el("section", { id }, el("h3", {}, heading), ...children);
}

/**
 * A section of cells under a heading such as "3 cells alerted"; nothing if there are none.
 * @param {string} kind
 * @param {string} what
 * @param {number[]} cells
 * @param {Partial<Selection>} selection
 */
export function cellSection(kind, what, cells, selection) {
  return cells.length > 0 && section(kind, `${count(cells.length, "cell")} ${what}`, cellChips(cells, selection, kind));
}

/**
 * Labels with their values, without those that have none.
 * @param {[Child, Child][]} rows
 */
export function facts(rows) {
  const given = rows.filter(([, value]) => value);
  return el("dl", {}, given.flatMap(([label, value]) => [el("dt", {}, label), el("dd", {}, value)]));
}

/**
 * One of a row of choices.
 * @param {string} id Keeps the keyboard's focus when the panel is drawn again.
 * @param {string} text
 * @param {Partial<Selection>} target
 * @param {{current: boolean, faint?: boolean, missed?: boolean, title?: string}} look
 */
export function choice(id, text, target, { current, faint = false, missed = false, title }) {
  const link = { id, href: href(target), "data-missed": missed && "" };
  return el("a", { ...link, title: title ?? false, class: faint && "faint", "aria-current": current && "true" }, text);
}

/**
 * @param {string} label
 * @param {HTMLElement[]} options
 */
export function choices(label, options) {
  const row = [el("span", {}, label), el("div", {}, options)];
  return el("div", { class: "choices", role: "group", "aria-label": label }, row);
}

/**
 * A bar chart.
 * @param {{label: string, value: number, text: string, kind?: string}[]} rows
 */
export function bars(rows) {
  const most = Math.max(1, ...rows.map((row) => row.value));
  const cells = rows.flatMap(({ label, value, text, kind = "" }) => {
    const bar = el("div", { class: `bar ${kind}` });
    bar.style.width = `${(100 * value) / most}%`;
    return [el("span", {}, label), bar, el("span", {}, text)];
  });
  return el("div", { class: "bars" }, cells);
}
