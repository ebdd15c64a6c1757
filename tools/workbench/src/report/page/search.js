// The search box.

import { byId, el } from "../../../../page/src/page.js";
import { cellTitle, data } from "./data.js";
import { callHref, href } from "./selection.js";
import { cellsByLine } from "./track.js";

/** @typedef {{text: string, kind: string, keys: string[], target: () => string}} Entry */

const MOST_MATCHES = 20;

/**
 * Without case and accents, so that "koln" finds Köln.
 * @param {string} text
 */
function fold(text) {
  return text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ß", "ss");
}

/** @returns {Entry[]} */
function searchable() {
  /** @type {(kind: string, text: string, keys: string[], target: () => string) => Entry} */
  const entry = (kind, text, keys, target) => ({ kind, text, keys: keys.map(fold), target });
  return [
    ...data.cells.map(({ id, name }, cell) => entry("cell", cellTitle(cell), [id, name ?? id], () => href({ cell }))),
    ...[...cellsByLine.keys()].map((line) => entry("line", line, [line, `line ${line}`], () => href({ line }))),
    ...data.dispatchers.map(({ name, number }, dispatcher) =>
      entry("dispatcher", name, [name, number], () => href({ dispatcher })),
    ),
    ...data.calls.map((call) =>
      entry(call.broadcast ? "broadcast" : "call", call.reference, [call.reference], () => callHref(call)),
    ),
  ];
}

/**
 * Whole keys first, then their beginnings, then entries that hold every word.
 * @param {Entry[]} entries
 * @param {string} query
 */
function matching(entries, query) {
  const words = query.split(/\s+/);
  /** @type {Entry[][]} */
  const [whole, beginning, within] = [[], [], []];
  for (const entry of entries) {
    const { keys } = entry;
    if (keys.includes(query)) whole.push(entry);
    else if (keys.some((key) => key.startsWith(query))) beginning.push(entry);
    else if (words.every((word) => keys.some((key) => key.includes(word)))) within.push(entry);
  }
  return whole.concat(beginning, within);
}

export class Search {
  input = byId("search", HTMLInputElement);
  results = byId("results", HTMLElement);
  /** @type {Entry[] | undefined} */
  entries;
  /** @type {HTMLAnchorElement[]} */
  options = [];
  active = 0;

  /** @param {() => void} onChosen */
  constructor(onChosen) {
    this.input.addEventListener("input", () => this.update());
    this.input.addEventListener("focus", () => this.update());
    this.input.addEventListener("blur", () => this.open(false));
    this.input.addEventListener("keydown", (event) => this.key(event));
    // Or the box would lose the focus, and close before the click.
    this.results.addEventListener("mousedown", (event) => event.preventDefault());
    this.results.addEventListener("click", onChosen);
  }

  focus() {
    this.input.focus();
    this.input.select();
  }

  update() {
    const query = fold(this.input.value.trim());
    const found = query ? matching((this.entries ??= searchable()), query) : [];
    this.options = found.slice(0, MOST_MATCHES).map(({ text, kind, target }, index) => {
      const attributes = { id: `match-${index}`, role: "option", tabindex: "-1", href: target() };
      return el("a", attributes, el("span", {}, text), el("span", { class: "muted" }, kind));
    });
    const rest = found.length - this.options.length;
    const note = found.length === 0 ? "Nothing matches." : rest > 0 && `and ${rest.toLocaleString("en")} more`;
    this.results.replaceChildren(...this.options, ...(note ? [el("p", { class: "muted" }, note)] : []));
    this.open(query !== "");
    this.activate(0);
  }

  /** @param {boolean} open */
  open(open) {
    this.results.hidden = !open;
    this.input.setAttribute("aria-expanded", String(open));
  }

  /** @param {number} index */
  activate(index) {
    this.active = (index + this.options.length) % this.options.length;
    this.options.forEach((option, at) => option.setAttribute("aria-selected", String(at === this.active)));
    this.input.setAttribute("aria-activedescendant", this.options[this.active]?.id ?? "");
    this.options[this.active]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    if (event.key === "ArrowDown") this.activate(this.active + 1);
    else if (event.key === "ArrowUp") this.activate(this.active - 1);
    else if (event.key === "Enter") this.options[this.active]?.click();
    else if (event.key === "Escape") this.input.blur();
    else return;
    event.preventDefault();
  }
}
