// A cell's lines in the panel: their sectors and their junctions.

import { count, el } from "../../../../page/src/page.js";
import { DIGITS, data } from "./data.js";
import { href } from "./selection.js";
import {
  dialling, guessedLines, guessedSectors, junctionsByCell, linesOf, stretches, stretchesIn,
} from "./track.js";
import { facts, lineChips, section } from "./widgets.js";
/** @import { Child } from "../../../../page/src/page.js" */
/** @import { Selection } from "./selection.js" */

/**
 * Which lines the digit that is dialled serves.
 * @param {number} cell
 * @param {number} digit
 */
export function servedLines(cell, digit) {
  if (!digit || !data.track.named) return null;
  const lines = linesOf(dialling(cell, digit));
  const isGuess = guessedSectors.has(cell) || guessedLines.has(cell);
  const text = lines.length
    ? `Sector ${digit} ${isGuess ? "is guessed to serve" : "serves"}`
    : `No line here ${isGuess ? "is guessed to dial" : "dials"} sector ${digit}.`;
  return el("div", { id: "serves" }, el("span", {}, text), lines.length > 0 && lineChips(lines));
}

/**
 * Each sector digit with its lines.
 * @param {Selection} selection
 * @param {number} cell
 */
export function sectorsSection(selection, cell) {
  const here = stretchesIn(cell);
  if (here.length === 0) return null;
  const heading = "Lines by sector";
  if (!data.track.named) {
    const digits = DIGITS.filter((digit) => here.some((stretch) => stretches[stretch].sectors.includes(digit)));
    return section("sectors", heading, el("p", {}, `The datafill names no lines. Trains' sectors: ${digits.join(", ") || "none"}.`));
  }
  /** @type {[Child, Child][]} */
  const rows = DIGITS.slice(1).map((digit) => {
    const dial = linesOf(dialling(cell, digit));
    const listen = linesOf(here.filter((it) => stretches[it].sectors.includes(digit) && !stretches[it].dials.includes(digit)));
    const target = href({ cell, caller: selection.caller, dial: { ...emergencyOf(selection), digit } });
    const also = listen.length > 0 && el("div", { class: "also" }, el("span", {}, "Only heard on"), lineChips(listen));
    const lines = dial.length + listen.length > 0 && el("div", {}, dial.length > 0 && lineChips(dial), also);
    return [el("a", { href: target }, `Sector ${digit}`), lines];
  });
  const bare = linesOf(here.filter((stretch) => stretches[stretch].dials.length === 0));
  rows.push([guessedSectors.has(cell) ? "Not known" : "No sector", bare.length > 0 && lineChips(bare)]);
  return section(
    "sectors",
    heading,
    guessedLines.has(cell) && guess("The cell has no ", "lines", ", so these are a guess from its neighbours."),
    guessedSectors.has(cell) && guess("The cell has no ", "line_sectors", ", so the digits are a guess from the areas."),
    facts(rows),
  );
}

/** @param {Selection} selection */
function emergencyOf({ dial }) {
  return { group: dial.group === 599 ? 599 : 299, broadcast: false };
}

/** @param {[before: string, key: string, after: string]} parts */
function guess(...[before, key, after]) {
  return el("p", { class: "warning" }, before, el("code", {}, key), after);
}

/** @param {number} cell */
export function junctionsSection(cell) {
  const joined = (junctionsByCell.get(cell) ?? []).map((junction) => data.track.junctions[junction]);
  const rows = joined.map((all) => el("div", { class: "also" }, el("span", {}, "Track joins"), lineChips(linesOf(all))));
  return joined.length > 0 && section("junctions", count(joined.length, "junction"), rows);
}
