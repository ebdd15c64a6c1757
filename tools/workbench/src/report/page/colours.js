// Each line's colour.

import { data, invert } from "./data.js";
import { stretches } from "./track.js";

export const LINE_COLOURS = 10;
export const colourOfLine = chooseColours();

/** Each line takes the colour that is rarest in its cells, and among those the rarest of all. */
function chooseColours() {
  const inCell = data.cells.map(() => new Uint32Array(LINE_COLOURS));
  const [inAll, colours] = [new Uint32Array(LINE_COLOURS), data.track.lines.map(() => 0)];
  for (const [line, own] of invert(stretches, ({ line }) => [line])) {
    const counts = own.map((stretch) => inCell[stretches[stretch].cell]);
    const clashes = [...inAll.keys()].map((colour) => counts.reduce((sum, it) => sum + it[colour], 0));
    [colours[line]] = [...inAll.keys()].sort((a, b) => clashes[a] - clashes[b] || inAll[a] - inAll[b]);
    for (const it of [inAll, ...counts]) it[colours[line]]++;
  }
  return colours;
}
