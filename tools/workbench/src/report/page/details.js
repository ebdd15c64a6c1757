// The first tab: whatever is selected, or how to begin.

import { count, el } from "../../../../page/src/page.js";
import { answerView, attributesSection, referenceText, whoJoins } from "./answer.js";
import { answersIn, callsByCell, cellTitle, data, dialFor, isEmergency, sourceText } from "./data.js";
import { findingsSection, uncheckedSection } from "./findings.js";
import { missesOverview } from "./misses.js";
import { callHref, cellsRinging, href } from "./selection.js";
import { cellsByLine, lineName, stretchesIn } from "./track.js";
import { cellSection, chips, dispatcherChips, facts, lineChips, section } from "./widgets.js";
/** @import { Child } from "../../../../page/src/page.js" */
/** @import { Call } from "./data.js" */
/** @import { Selection } from "./selection.js" */

const KEYS = [
  ["/", "Search"],
  ["0 to 9", "Dial a sector; 0 for a REC"],
  ["← ↑ → ↓", "On the map: go to the next cell, or with Shift pan"],
  ["+ -", "Zoom"],
  ["F A", "Fit the selection, or all"],
  ["Esc", "Clear the selection"],
];

/**
 * @param {Selection} selection
 * @returns {Child[]}
 */
export function detailsView(selection) {
  const { cell, call, dispatcher, line } = selection;
  if (cell !== undefined) return [el("h2", {}, cellTitle(cell)), ...answerView(selection, cell), ...aboutCell(cell)];
  if (call) return aboutCall(call, selection);
  if (dispatcher !== undefined) return aboutDispatcher(dispatcher);
  if (line) return [el("h2", {}, `Line ${line}`), cellSection("marked", "on it", cellsByLine.get(line) ?? [], {})];
  return welcome(selection);
}

/** @param {number} cell */
function aboutCell(cell) {
  const { at, controllers, tags, bsc, bsc_address, msc } = data.cells[cell];
  const heard = (callsByCell.get(cell) ?? []).map((call) => data.calls[call]).filter(isEmergency);
  const about = facts([
    ["Written at", el("code", {}, sourceText(at))],
    ["Track", stretchesIn(cell).length === 0 && "None: the cell is retired"],
    ["Controllers", controllers.length > 0 && dispatcherChips(controllers)],
    ["Tags", tags?.join(", ")],
    ["BSC", bsc],
    ["BSC address", bsc_address],
    ["MSC", msc],
  ]);
  const links = chips(heard, (call) => el("a", { href: callHref(call) }, call.reference));
  return [section("cell", "Cell", about), section("heard", `${count(heard.length, "emergency call")} heard here`, links)];
}

/**
 * @param {Call} call
 * @param {Selection} selection
 */
function aboutCall(call, selection) {
  const kind = call.broadcast ? "Broadcast" : "Group";
  const entry = call.sector === undefined ? "plain entry" : `sector ${call.sector}`;
  const dial = { group: call.group, broadcast: Boolean(call.broadcast), digit: call.sector ?? 0 };
  const note = call.origins.length ? "Pick an origin to see the lookup and the rules." : "Only dispatchers start it.";
  return [
    el("h2", {}, `${kind} ${call.group}${isEmergency(call) ? `, ${entry}` : ""}`),
    el(
      "div",
      { class: "verdict" },
      el("strong", { id: "verdict" }, referenceText(call)),
      el("p", {}, `As written at ${sourceText(call.at)}. ${note}`),
      isEmergency(call) && whoJoins(call),
    ),
    cellSection("origins", "of origin", call.origins, { dial }),
    cellSection("alerted", "alerted", call.cells, { dial }),
    section("dispatchers", `${count(call.dispatchers.length, "dispatcher")} listed`, dispatcherChips(call.dispatchers)),
    findingsSection(selection, call),
    attributesSection(call),
  ];
}

/** @param {number} dispatcher */
function aboutDispatcher(dispatcher) {
  const { name, number, at } = data.dispatchers[dispatcher];
  const controlled = [...data.cells.keys()].filter((cell) => data.cells[cell].controllers.includes(dispatcher));
  return [
    el("h2", {}, name),
    section("dispatcher", "Dispatcher", facts([["Number", number], ["Written at", el("code", {}, sourceText(at))]])),
    cellSection("marked", "whose emergency calls ring here", cellsRinging(dispatcher), {}) ||
      el("p", {}, "No mobile's emergency call rings this dispatcher."),
    cellSection("controlled", "controlled", controlled, {}),
  ];
}

/** The first eREC, or failing that nothing. */
function example() {
  const call = data.calls.find((it) => it.sector && it.origins.length > 0);
  const cell = call?.origins[0];
  const answer = cell === undefined ? undefined : answersIn(cell, 0).find((it) => it.call === call);
  if (cell === undefined || !answer) return null;
  const dial = dialFor(answer);
  return el("p", {}, "Try ", el("a", { href: href({ cell, dial }) }, `sector ${dial.digit} in ${cellTitle(cell)}`), ".");
}

/** @param {Selection} selection */
function welcome({ missing }) {
  const keys = KEYS.flatMap(([key, effect]) => [el("dt", {}, el("kbd", {}, key)), el("dd", {}, effect)]);
  const { compare } = new Intl.Collator("en", { numeric: true });
  const lines = [...data.track.lines.keys()].sort((a, b) => compare(lineName(a), lineName(b)));
  return [
    missing && el("p", { class: "bad" }, `This datafill has no ${missing}.`),
    el("h2", {}, "Who hears the call?"),
    el("p", {}, "Pick a cell on the map, or search for one. Then choose the sector that the driver dials."),
    example(),
    uncheckedSection(),
    missesOverview(),
    cellsByLine.size > 0 && section("lines", count(cellsByLine.size, "line"), lineChips(lines)),
    section("dispatchers", count(data.dispatchers.length, "dispatcher"), dispatcherChips([...data.dispatchers.keys()])),
    section("keys", "Keys", el("dl", {}, keys)),
  ];
}
