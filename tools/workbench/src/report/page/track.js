// The track and the trains that calls miss, as the railway model gives them, indexed for the views.

import { data, invert } from "./data.js";
/** @import { Call, Dial } from "./data.js" */

const { track } = data;

export const stretches = track.stretches.map(([cell, line, dials, sectors]) => ({ cell, line, dials, sectors }));
export const stretchesByCell = invert(stretches, ({ cell }) => [cell]);
export const junctionsByCell = invert(track.junctions, ([first]) => [stretches[first].cell]);
export const missesByCell = invert(data.misses, ({ callers }) => [stretches[callers[0]].cell]);
export const guessedLines = new Set(track.guessed_lines);
export const guessedSectors = new Set(track.guessed_sectors);
export const cellsByLine = invert(data.cells.map((_, cell) => linesOf(stretchesIn(cell))), (lines) => lines.map(lineName));

/** @param {number} cell */
export function stretchesIn(cell) {
  return stretchesByCell.get(cell) ?? [];
}

/**
 * The lines of some stretches; none where they only stand in for sectors.
 * @param {number[]} some
 */
export function linesOf(some) {
  return track.named ? some.map((stretch) => stretches[stretch].line) : [];
}

/** @param {number} line */
export function lineName(line) {
  return track.lines[line];
}

/**
 * The stretches of a cell on which a train dials this digit. Any train may dial none.
 * @param {number} cell
 * @param {number} digit
 */
export function dialling(cell, digit) {
  return stretchesIn(cell).filter((stretch) => !digit || stretches[stretch].dials.includes(digit));
}

/**
 * What a call, or with `null` the lack of one, fails to do for the callers in a cell.
 * @param {number} cell
 * @param {Dial} dial
 * @param {Call | null} call
 */
export function missesOf(cell, { group, broadcast }, call) {
  const all = (missesByCell.get(cell) ?? []).map((miss) => data.misses[miss]);
  return all.filter((it) => !broadcast && it.group === group && (it.call === null ? null : data.calls[it.call]) === call);
}
