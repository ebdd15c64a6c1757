// The trains at risk that calls miss, and why.

import { count, el } from "../../../../page/src/page.js";
import { cellTitle, data, dialled, invert, isEmergency } from "./data.js";
import { href, missedBy } from "./selection.js";
import { dialling, lineName, linesOf, missesByCell, stretches } from "./track.js";
import { chips, paged, section } from "./widgets.js";
/** @import { Answer, Dial, Miss } from "./data.js" */

/** @type {Record<string, string>} */
const CAUSES = {
  no_call: "The register refuses the call",
  outside_area: "The area lacks their cell",
  deaf: "They do not have the call's sector",
  no_controller: "No controller of their cell is called",
};

/**
 * "line Main", or "lines Main, Branch"; nothing where lines have no names.
 * @param {number[]} some Stretches.
 */
function onLines(some) {
  const names = linesOf(some).map(lineName);
  return names.length > 0 ? `${names.length > 1 ? "lines" : "line"} ${names.join(", ")}` : "";
}

/**
 * What is to be said of the trains at risk beside an answer.
 * @param {number} cell
 * @param {Dial} dial
 * @param {Answer} [answer]
 */
export function missesNote(cell, dial, answer) {
  const { cells } = missedBy(cell, dial, answer);
  if (cells.length > 0) return el("p", { class: "missed" }, `✕ It misses trains at risk in ${count(cells.length, "cell")}.`);
  // The model judges only the calls that a train here can start.
  if (!answer?.call || answer.refused || !isEmergency(dial) || dialling(cell, dial.digit).length === 0) return null;
  if (data.unchecked.length === 0) return el("p", { class: "good" }, "It reaches every train at risk.");
  const link = el("a", { href: href({ cell, dial, tab: "findings" }) }, "not all could be checked");
  return el("p", {}, "It misses no train that is known to be at risk, but ", link, ".");
}

/**
 * @param {string} cause
 * @param {number[]} trains
 */
function causeList(cause, trains) {
  const list = el("ul");
  const byCell = [...invert(trains, (train) => [stretches[train].cell])];
  /** @param {[number, number[]]} entry */
  const item = ([cell, places]) => {
    const here = places.map((place) => trains[place]);
    const digits = [...new Set(here.flatMap((train) => stretches[train].sectors))].sort();
    const sectors = `with ${digits.length > 1 ? "sectors" : "sector"} ${digits.join(", ")}`;
    const detail = [onLines(here), cause === "deaf" && sectors].filter(Boolean).join(", ");
    return el("li", {}, el("a", { href: href({ cell }) }, cellTitle(cell)), detail && `: ${detail}`);
  };
  return el("div", {}, el("b", {}, CAUSES[cause]), list, paged(list, byCell, item, 12));
}

/** @param {Miss} miss */
function missCard({ callers, trains }) {
  const from = onLines(callers);
  const causes = trains.map(([cause, some]) => causeList(cause, some));
  return el("article", { class: "miss" }, from && el("p", { class: "muted" }, `For a caller on ${from}`), causes);
}

/**
 * @param {number} cell
 * @param {Dial} dial
 * @param {Answer} [answer]
 */
export function missesSection(cell, dial, answer) {
  const [{ misses }, list] = [missedBy(cell, dial, answer), el("div")];
  return misses.length > 0 && section("missed", "Trains at risk that it misses", list, paged(list, misses, missCard, 5));
}

/** A link to one such call in each cell that has any. */
export function missesOverview() {
  /** @param {[number, number[]]} entry */
  const link = ([cell, [first]]) => {
    const { group, digit } = data.misses[first];
    const dial = { group, digit, broadcast: false };
    return el("a", { href: href({ cell, dial }) }, `${dialled(dial)} in ${cellTitle(cell)}`);
  };
  const heading = `${count(missesByCell.size, "cell")} where a call misses trains at risk`;
  return missesByCell.size > 0 && section("unsafe", heading, chips([...missesByCell], link, "missed", 8));
}
