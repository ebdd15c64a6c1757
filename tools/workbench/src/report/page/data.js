// The datafill and the register's answers, with the indices that the views need.

import { pageData } from "../../../../page/src/page.js";

/**
 * A number that names a cell, call, dispatcher, rule, line or stretch is an index into its list.
 * @typedef {[file: number, line: number]} Source
 * @typedef {{id: string, at: Source, name?: string, controllers: number[], tags?: string[],
 *   bsc?: string, bsc_address?: string, msc?: string}} Cell
 * @typedef {{reference: string, at: Source, group: number, broadcast?: true, sector?: number, origins: number[],
 *   cells: number[], dispatchers: number[], attributes: number}} Call
 * @typedef {{code: string, message: string, help: string, file: string, line: number, cells: number[],
 *   waived?: string}} Finding
 * @typedef {{broadcast: boolean, refused: string | null, step: "sector" | "default" | "plain" | null,
 *   admitted: boolean, dispatchers: number[], priority: string | null, rules: number[],
 *   frmcs_group: string | null, anchor: string | null, relays: string[]}} Treatment
 * @typedef {[group: number, digits: number, call: number | null, treatment: number]} PackedAnswer
 * @typedef {Treatment & {group: number, digits: number, call: Call | null}} Answer
 * @typedef {{group: number, broadcast: boolean, digit: number}} Dial The digit is 0 for none.
 * @typedef {[x: number, y: number]} Point
 * @typedef {[number, number]} Link
 * @typedef {{callers: number[], group: number, digit: number, call: number | null,
 *   trains: [cause: string, stretches: number[]][]}} Miss
 *
 * @typedef {object} Track A stretch is one line in one cell.
 * @property {boolean} named
 * @property {string[]} lines
 * @property {[cell: number, line: number, dials: number[], sectors: number[]][]} stretches
 * @property {number[][]} junctions
 * @property {[from: number, to: number, lines: number[]][]} links
 * @property {number[]} guessed_lines
 * @property {number[]} guessed_sectors
 *
 * @typedef {object} Data
 * @property {string} network
 * @property {string[]} files
 * @property {Cell[]} cells
 * @property {Call[]} calls
 * @property {[key: string, value: string][][]} attributes
 * @property {{name: string, number: string, at: Source}[]} dispatchers
 * @property {{name: string, at: Source}[]} rules
 * @property {Finding[]} findings
 * @property {{msc: string | null, callers: string[], by_caller: PackedAnswer[][][], treatments: Treatment[]}} answers
 * @property {{geographic: boolean, spacing: number, points: Point[], estimated: number[], inferred: Link[]}} layout
 * @property {string[]} unchecked
 * @property {Track} track
 * @property {Miss[]} misses
 */

export const data = /** @type {Data} */ (pageData());
export const EMERGENCIES = [299, 599];
export const DIGITS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

export const cellById = new Map(data.cells.map((cell, index) => [cell.id, index]));
export const callsByCell = invert(data.calls, (call) => call.cells);
export const findingsByCell = invert(data.findings, (finding) => finding.cells);
export const findingsByKind = invert(data.findings, ({ code, waived }) => [waived ? "waived" : code]);
export const openFindings = data.findings.filter(({ waived }) => !waived);
export const flaggedCells = new Set(openFindings.flatMap(({ cells }) => cells));

/**
 * For each key, the indices of the items that have it.
 * @template Item, Key
 * @param {Item[]} items
 * @param {(item: Item) => Key[]} keysOf
 */
export function invert(items, keysOf) {
  /** @type {Map<Key, number[]>} */
  const indices = new Map();
  items.forEach((item, index) => {
    for (const key of keysOf(item)) {
      const known = indices.get(key);
      if (known) known.push(index);
      else indices.set(key, [index]);
    }
  });
  return indices;
}

/** @param {{group: number, broadcast?: boolean}} call */
export function isEmergency({ group, broadcast }) {
  return !broadcast && EMERGENCIES.includes(group);
}

/**
 * Every different answer in a cell.
 * @param {number} cell
 * @param {number} caller
 * @returns {Answer[]}
 */
export function answersIn(cell, caller) {
  const { by_caller, treatments } = data.answers;
  return by_caller[caller][cell].map(([group, digits, call, treatment]) => ({
    ...treatments[treatment],
    group,
    digits,
    call: call === null ? null : data.calls[call],
  }));
}

/**
 * What the register said to this number; nothing if it has no entry.
 * @param {Answer[]} answers
 * @param {Dial} dial
 */
export function answerTo(answers, { group, broadcast, digit }) {
  return answers.find((it) => it.group === group && it.broadcast === broadcast && it.digits & (1 << digit));
}

/**
 * The lowest number that gets an answer.
 * @param {Answer} answer
 * @returns {Dial}
 */
export function dialFor({ group, broadcast, digits }) {
  return { group, broadcast, digit: DIGITS.findIndex((digit) => digits & (1 << digit)) };
}

/** @param {Dial} dial */
export function dialled({ group, digit }) {
  return `${digit || ""}${group}`;
}

/**
 * The items of `all` that are not in `some`.
 * @param {number[]} all
 * @param {number[]} some
 */
export function without(all, some) {
  const left = new Set(some);
  return all.filter((item) => !left.has(item));
}

/** @param {number} cell */
export function cellTitle(cell) {
  const { id, name } = data.cells[cell];
  return name ? `${id} ${name}` : id;
}

/** @param {Source} source */
export function sourceText([file, line]) {
  return `${data.files[file]}:${line}`;
}
