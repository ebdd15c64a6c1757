// What is selected. It lives in the URL's fragment, so every control is a link,
// and Back, reload and bookmarks work.

import {
  EMERGENCIES, answerTo, answersIn, cellById, data, dialFor, dialled, findingsByKind, isEmergency, without,
} from "./data.js";
import { cellsByLine, dialling, linesOf, missesOf, stretches } from "./track.js";
/** @import { Answer, Call, Dial } from "./data.js" */

/**
 * @typedef {object} Selection
 * @property {string} tab
 * @property {number} caller
 * @property {Dial} dial
 * @property {number} [cell]
 * @property {Call} [call] One that is shown by itself, not as an answer.
 * @property {number} [dispatcher]
 * @property {string} [line]
 * @property {number} [finding]
 * @property {string} [code] The kind of finding to list.
 * @property {string} [missing] What the fragment names and the datafill lacks.
 *
 * @typedef {{origins: number[], alerted: number[], spared: number[], missed: number[], marked: number[],
 *   lines: number[], meaning?: string}} Highlight
 */

const TABS = ["call", "findings", "sizes"];
const SUBJECTS = ["cell", "reference", "dispatcher", "line", "finding"];

/** @returns {Selection} */
export function currentSelection() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const broadcast = fields.get("service") === "vbs";
  /** @param {number} index */
  const found = (index) => (index < 0 ? undefined : index);
  const [line, reference, finding] = ["line", "reference", "finding"].map((key) => fields.get(key) ?? "");
  const subject = {
    cell: cellById.get(fields.get("cell") ?? ""),
    call: data.calls.find((call) => call.reference === reference && !call.broadcast === !broadcast),
    dispatcher: found(data.dispatchers.findIndex(({ name }) => name === fields.get("dispatcher"))),
    line: cellsByLine.has(line) ? line : undefined,
    finding: data.findings[Number(finding) - 1] && Number(finding) - 1,
  };
  const named = SUBJECTS.find((key) => fields.has(key));
  const lacking = named && Object.values(subject).every((value) => value === undefined);
  return {
    ...subject,
    missing: lacking ? `${named} ${fields.get(named)}` : undefined,
    tab: TABS.find((tab) => tab === fields.get("tab")) ?? "call",
    caller: found(data.answers.callers.indexOf(fields.get("caller") ?? "")) ?? 0,
    dial: parseDial(fields.get("dial") ?? "", broadcast),
    code: [...findingsByKind.keys()].find((kind) => kind === fields.get("code")),
  };
}

/**
 * @param {string} text
 * @param {boolean} broadcast
 * @returns {Dial}
 */
function parseDial(text, broadcast) {
  const number = /^\d{1,8}$/.test(text) ? Number(text) : EMERGENCIES[0];
  const group = number % 1000;
  if (number < 10000 && isEmergency({ group, broadcast })) return { group, broadcast, digit: (number - group) / 1000 };
  return { group: number, broadcast, digit: 0 };
}

/**
 * The fragment of a selection.
 * @param {Partial<Selection>} selection
 */
export function href({ tab, caller, dial, cell, call, dispatcher, line, finding, code }) {
  const fields = new URLSearchParams();
  if (cell !== undefined) fields.set("cell", data.cells[cell].id);
  if (cell !== undefined && dial) fields.set("dial", dialled(dial));
  if (call) fields.set("reference", call.reference);
  if (cell === undefined ? call?.broadcast : dial?.broadcast) fields.set("service", "vbs");
  if (dispatcher !== undefined) fields.set("dispatcher", data.dispatchers[dispatcher].name);
  if (line) fields.set("line", line);
  if (finding !== undefined) fields.set("finding", String(finding + 1));
  if (caller) fields.set("caller", data.answers.callers[caller]);
  if (tab && tab !== "call") fields.set("tab", tab);
  if (code) fields.set("code", code);
  return `#${fields}`;
}

/**
 * A call as a mobile in its first origin gets it, or else by itself.
 * @param {Call} call
 */
export function callHref(call) {
  const [cell] = call.origins;
  const answer = call.origins.length === 1 && answersIn(cell, 0).find((it) => it.call === call);
  return href(answer ? { cell, dial: dialFor(answer) } : { call });
}

/**
 * The answer to the same group without a sector digit: the REC that an eREC narrows.
 * @param {Answer[]} answers
 * @param {Answer} answer
 */
export function recOf(answers, answer) {
  if (answer.step !== "sector") return undefined;
  return answerTo(answers, { group: answer.group, broadcast: false, digit: 0 });
}

/**
 * The cells whose emergency calls ring a dispatcher.
 * @param {number} dispatcher
 */
export function cellsRinging(dispatcher) {
  /** @param {Answer} answer */
  const rings = (answer) => isEmergency(answer) && answer.dispatchers.includes(dispatcher);
  return [...data.cells.keys()].filter((cell) => answersIn(cell, 0).some(rings));
}

/**
 * What an answer fails to do for trains at risk, and the cells of those trains.
 * @param {number} cell
 * @param {Dial} dial
 * @param {Answer} [answer]
 */
export function missedBy(cell, dial, answer) {
  // The model's callers are subscribed, so it has no verdict on one whom the VLR refuses.
  const misses = answer?.refused ? [] : missesOf(cell, dial, answer?.call ?? null);
  const trains = misses.flatMap((miss) => miss.trains.flatMap(([, some]) => some));
  return { misses, cells: [...new Set(trains.map((train) => stretches[train].cell))] };
}

/** @type {Highlight} */
export const NOTHING = { origins: [], alerted: [], spared: [], missed: [], marked: [], lines: [] };

/**
 * What the map shows of a selection.
 * @param {Selection} selection
 * @returns {Highlight}
 */
export function highlightOf({ cell, caller, dial, call, dispatcher, line, finding }) {
  if (cell !== undefined) {
    const answers = answersIn(cell, caller);
    const answer = answerTo(answers, dial);
    const missed = missedBy(cell, dial, answer).cells;
    const here = { ...NOTHING, origins: [cell], missed, lines: linesOf(dialling(cell, dial.digit)) };
    if (!answer?.call || answer.refused) return here;
    const spared = without(recOf(answers, answer)?.call?.cells ?? [], [...answer.call.cells, ...missed]);
    return { ...here, alerted: answer.call.cells, spared };
  }
  if (call) return { ...NOTHING, origins: call.origins, alerted: call.cells };
  if (dispatcher !== undefined) return { ...NOTHING, marked: cellsRinging(dispatcher), meaning: "Rings the dispatcher" };
  if (line) {
    return { ...NOTHING, marked: cellsByLine.get(line) ?? [], lines: [data.track.lines.indexOf(line)], meaning: "On the line" };
  }
  if (finding !== undefined) return { ...NOTHING, marked: data.findings[finding].cells, meaning: "In the finding" };
  return NOTHING;
}
