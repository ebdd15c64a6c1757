// The keys below the map: for its marks, and for its lines.

import { count, el } from "../../../../page/src/page.js";
import { data, flaggedCells } from "./data.js";
import { junctionsByCell, linesOf, stretchesIn } from "./track.js";
import { lineLink } from "./widgets.js";
/** @import { Highlight } from "./selection.js" */

const MOST_KEYED_LINES = 40;

/** @param {Highlight} highlight */
export function legend({ origins, alerted, spared, missed, marked, meaning = "" }) {
  const { geographic, estimated, inferred } = data.layout;
  /** @type {[kind: string, text: string, shown: number][]} */
  const keys = [
    ["origin", "Origin", origins.length],
    ["alerted", "Alerted", alerted.length],
    ["spared", "Spared: in the REC area only", spared.length],
    ["crossed", "Train at risk missed", missed.length],
    ["marked", meaning, marked.length],
    ["junction", "Junction", junctionsByCell.size],
    ["flagged", "Has a finding", flaggedCells.size],
    ["estimated", "No coordinates: the place is a guess", estimated.length],
    ["inferred", "Share an area", inferred.length],
  ];
  const items = keys.filter(([, , shown]) => shown).map(([kind, text]) => el("li", {}, el("i", { class: kind }), text));
  return [el("li", {}, el("b", {}, geographic ? "Map" : "Schematic, not to scale")), ...items];
}

/**
 * The lines in view, those of the selection first. Of too many, only the selection's are listed.
 * @param {Highlight} highlight
 * @param {number[]} visible Cells.
 */
export function lineKey({ lines, origins, alerted }, visible) {
  const through = (/** @type {number[]} */ cells) => cells.flatMap((cell) => linesOf(stretchesIn(cell)));
  const inView = new Set(through(visible));
  const chosen = [...lines, ...through([...origins, ...alerted])].filter((line) => inView.has(line));
  const listed = [...new Set(inView.size > MOST_KEYED_LINES ? chosen : [...chosen, ...inView])].slice(0, MOST_KEYED_LINES);
  const some = listed.length ? `${listed.length} of ${inView.size.toLocaleString("en")}` : count(inView.size, "line");
  const note = listed.length < inView.size && el("span", {}, `${some} in view${listed.length ? ":" : ": zoom in for their key"}`);
  return el("div", {}, el("b", {}, "Lines"), note, listed.map(lineLink));
}
