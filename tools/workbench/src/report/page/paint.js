// Draws one frame of the map.

import { LINE_COLOURS, colourOfLine } from "./colours.js";
import { data, flaggedCells } from "./data.js";
import { Labels } from "./labels.js";
import { junctionsByCell, lineName } from "./track.js";
/** @import { Camera } from "./camera.js" */
/** @import { Highlight } from "./selection.js" */

/** @typedef {[from: number, to: number, lane?: number, line?: number]} Strand Lanes count sideways from the middle. */

const MOST_LANES = 6;
const MOST_LABELS = 250;
/** So many selected cells are named at any scale, however far from them there is room. */
const MOST_LEADERS = 80;
/** Squares are quicker to draw. */
const MOST_ROUND_DOTS = 1000;
const estimatedCells = new Set(data.layout.estimated);
/** @type {Strand[]} */
const allLinks = [...data.track.links, ...data.layout.inferred].map(([from, to]) => [from, to]);
const allStrands = strandsByColour([]);

/**
 * By colour, a strand for each line of a link. The last list has the links on none.
 * @param {number[]} first The lines to prefer where a link has too many.
 */
function strandsByColour(first) {
  const preferred = new Set(first);
  /** @type {Strand[][]} */
  const lists = Array.from({ length: LINE_COLOURS + 1 }, () => []);
  for (const [from, to, all] of data.track.links) {
    const lines = data.track.named ? preferring(all, preferred).slice(0, MOST_LANES) : [];
    if (lines.length === 0) lists[LINE_COLOURS].push([from, to]);
    lines.forEach((line, lane) => lists[colourOfLine[line]].push([from, to, lane - (lines.length - 1) / 2, line]));
  }
  return lists;
}

/**
 * @param {number[]} lines
 * @param {Set<number>} preferred
 */
function preferring(lines, preferred) {
  return [...lines].sort((a, b) => Number(preferred.has(b)) - Number(preferred.has(a)));
}

/** @type {WeakMap<number[], Strand[][]>} For the lines of each highlight. */
const knownStrands = new WeakMap();

export class Frame {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Camera} camera
   */
  constructor(pen, camera) {
    this.pen = pen;
    this.camera = camera;
    this.style = getComputedStyle(pen.canvas);
    this.places = data.cells.map((_, cell) => camera.place(cell));
    this.radius = Math.min(Math.max(camera.spacing / 9, 1), 7);
  }

  /**
   * @param {Highlight} highlight
   * @returns The cells on the screen, and how many of the alerted ones have no label.
   */
  paint(highlight) {
    const { origins, alerted, spared, missed, marked, lines } = highlight;
    const { pen, camera, radius } = this;
    const visible = this.visible([...data.cells.keys()]);
    const large = Math.max(radius + 1.5, 3);
    pen.clearRect(0, 0, camera.width, camera.height);
    this.halo(alerted, "bad");
    this.halo(marked, "accent");
    if (lines.length > 0 && !knownStrands.has(lines)) knownStrands.set(lines, strandsByColour(lines));
    const strands = knownStrands.get(lines) ?? allStrands;
    // The track recedes behind a selection, but for the selection's own lines.
    pen.globalAlpha = origins.length + alerted.length + marked.length > 0 ? 0.4 : 1;
    this.track(strands);
    this.inferredLinks();
    pen.globalAlpha = 1;
    const own = new Set(lines);
    if (own.size > 0) this.track(strands.map((list) => list.filter((strand) => own.has(strand[3] ?? -1))));
    if (camera.spacing >= 12) this.diamonds(visible.filter((cell) => junctionsByCell.has(cell)));
    this.dots(visible.filter((cell) => !estimatedCells.has(cell)), Math.min(radius, 5.5), "muted");
    this.rings(data.layout.estimated, radius, "muted", 1, "sunken");
    this.rings(spared, large, "good", 2.5, "sunken");
    // Beneath the dot, since a cell can be alerted and still have a train that is missed.
    this.crosses(this.visible(missed), large + 3);
    this.dots(this.visible(alerted), large, "bad");
    this.dots(this.visible(marked), large, "accent");
    this.rings(origins, large + 6, "text", 2);
    this.flags(visible.filter((cell) => flaggedCells.has(cell)));
    const unlabelled = this.labels(highlight, visible);
    if (data.layout.geographic) this.scaleBar();
    return { visible, unlabelled };
  }

  /** @param {string} name */
  colour(name) {
    return this.style.getPropertyValue(`--${name}`);
  }

  /** @param {number[]} cells */
  visible(cells) {
    return cells.filter((cell) => this.camera.sees(this.places[cell], 30));
  }

  /**
   * Adds to the path the links that may cross the screen.
   * @param {Strand[]} links
   * @param {number} laneWidth
   */
  trace(links, laneWidth = 0) {
    const { pen, places } = this;
    const { width, height } = this.camera;
    for (const link of links) {
      const [a, b] = [places[link[0]], places[link[1]]];
      if (Math.max(a[0], b[0]) < 0 || Math.min(a[0], b[0]) > width) continue;
      if (Math.max(a[1], b[1]) < 0 || Math.min(a[1], b[1]) > height) continue;
      const [right, down] = [b[0] - a[0], b[1] - a[1]];
      const aside = link[2] ? (link[2] * laneWidth) / Math.max(Math.hypot(right, down), 1) : 0;
      pen.moveTo(a[0] - down * aside, a[1] + right * aside);
      pen.lineTo(b[0] - down * aside, b[1] + right * aside);
    }
  }

  /**
   * @param {string} colour
   * @param {number} width
   * @param {number} alpha
   */
  stroke(colour, width, alpha = 1) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { strokeStyle: this.colour(colour), lineWidth: width, globalAlpha: pen.globalAlpha * alpha });
    pen.stroke();
    pen.restore();
  }

  /** Lines of one device pixel are far quicker to draw, and a wide view has thousands. */
  get strandWidth() {
    return this.camera.spacing < 24 ? 1 / devicePixelRatio : this.radius / 2.2;
  }

  /** @param {Strand[][]} strands By colour. */
  track(strands) {
    const { pen, strandWidth: width } = this;
    strands.forEach((links, index) => {
      pen.beginPath();
      this.trace(links, 1.3 * width);
      if (index < LINE_COLOURS) this.stroke(`series-${index + 1}`, width, 0.85);
      else this.stroke("muted", Math.min(width, 1.5), 0.5);
    });
  }

  inferredLinks() {
    const { pen, strandWidth: width } = this;
    pen.beginPath();
    this.trace(data.layout.inferred);
    pen.setLineDash(this.camera.spacing < 24 ? [] : [6, 5]);
    this.stroke("muted", Math.min(width, 1.5), 0.7);
    pen.setLineDash([]);
  }

  /**
   * A band around cells and the links between them.
   * @param {number[]} cells
   * @param {string} colour
   */
  halo(cells, colour) {
    const [{ pen }, within, shown] = [this, new Set(cells), this.visible(cells)];
    // So many stand out without one, and would be slow to draw with it.
    if (cells.length === 0 || shown.length > 500) return;
    pen.beginPath();
    this.trace(allLinks.filter((link) => within.has(link[0]) && within.has(link[1])));
    for (const [x, y] of shown.map((cell) => this.places[cell])) {
      pen.moveTo(x, y);
      pen.lineTo(x + 0.01, y);
    }
    Object.assign(pen, { lineCap: "round", lineJoin: "round" });
    this.stroke(colour, 10 + 4.5 * this.radius, 0.16);
    pen.lineCap = "butt";
  }

  /**
   * @param {number[]} cells
   * @param {number} radius
   * @param {string} colour
   */
  dots(cells, radius, colour) {
    const { pen } = this;
    pen.fillStyle = this.colour(colour);
    for (const cell of cells) {
      const [x, y] = this.places[cell];
      if (radius < 2 || cells.length > MOST_ROUND_DOTS) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        this.circle(cell, radius);
        pen.fill();
      }
    }
  }

  /**
   * @param {number[]} cells
   * @param {number} radius
   * @param {string} colour
   * @param {number} width
   * @param {string} [inside]
   */
  rings(cells, radius, colour, width, inside) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: this.colour(inside ?? colour), strokeStyle: this.colour(colour), lineWidth: width });
    for (const cell of this.visible(cells)) {
      this.circle(cell, radius);
      if (inside) pen.fill();
      pen.stroke();
    }
  }

  /**
   * @param {number} cell
   * @param {number} radius
   */
  circle(cell, radius) {
    this.pen.beginPath();
    this.pen.arc(...this.places[cell], radius, 0, 2 * Math.PI);
  }

  /**
   * A triangle above each cell that has a finding.
   * @param {number[]} cells
   */
  flags(cells) {
    const { pen, radius } = this;
    const size = Math.max(radius * 0.85, cells.length > 300 ? 1.5 : 4);
    pen.fillStyle = this.colour("warning");
    for (const [x, y] of cells.map((cell) => this.places[cell])) {
      const base = y - 1.9 * radius;
      pen.beginPath();
      pen.moveTo(x - size, base);
      pen.lineTo(x + size, base);
      pen.lineTo(x, base - 1.8 * size);
      pen.fill();
    }
  }

  /**
   * A diamond around each cell that has a junction.
   * @param {number[]} cells
   */
  diamonds(cells) {
    const { pen } = this;
    const size = 1.5 * this.radius + 2;
    Object.assign(pen, { fillStyle: this.colour("sunken"), strokeStyle: this.colour("text"), lineWidth: 1 });
    for (const [x, y] of cells.map((cell) => this.places[cell])) {
      pen.beginPath();
      for (const [right, down] of [[-1, 0], [0, -1], [1, 0], [0, 1]]) pen.lineTo(x + right * size, y + down * size);
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }

  /**
   * A cross on each cell where a train at risk is missed.
   * @param {number[]} cells
   * @param {number} size
   */
  crosses(cells, size) {
    const { pen } = this;
    pen.beginPath();
    for (const [x, y] of cells.map((cell) => this.places[cell])) {
      for (const slope of [size, -size]) {
        pen.moveTo(x - size, y - slope);
        pen.lineTo(x + size, y + slope);
      }
    }
    this.stroke("sunken", 6);
    this.stroke("missed", 3);
  }

  /**
   * Names the selected cells, and then lines and other cells wherever there is room.
   * @param {Highlight} highlight
   * @param {number[]} visible
   * @returns How many alerted cells on the screen have no name.
   */
  labels({ origins, alerted, spared, missed, marked, lines }, visible) {
    const { camera, places, radius } = this;
    const onScreen = (/** @type {number[]} */ cells) => new Set(cells.filter((cell) => camera.sees(places[cell], 0)));
    const [needed, unnamed] = [onScreen([...origins, ...alerted, ...missed]), onScreen(alerted)];
    const isFew = needed.size <= MOST_LEADERS;
    const chosen = camera.spacing >= 24 ? onScreen([...needed, ...spared, ...marked]) : new Set(isFew ? needed : []);
    const cells = [...new Set([...chosen, ...(camera.spacing >= 40 ? visible : [])])];
    const labels = new Labels(this.pen, camera, isFew ? [...needed].map((cell) => places[cell]) : []);
    // The buttons and the scale bar lie on the map.
    labels.take([0, 0, 200, 46]);
    labels.take([camera.width - 144, camera.height - 30, 144, 30]);
    for (const cell of cells) {
      const [[x, y], half] = [places[cell], radius + 1];
      const flag = flaggedCells.has(cell) ? 2.5 * radius : 0;
      labels.take([x - half, y - half - flag, 2 * half, 2 * half + flag]);
    }
    const { fontFamily } = this.style;
    const strong = { font: `600 12px ${fontFamily}`, colour: this.colour("text"), gap: radius + 11, reach: 0 };
    const weak = { font: `11px ${fontFamily}`, colour: this.colour("muted"), gap: radius + 6, reach: 0 };
    const far = { ...strong, reach: isFew ? 400 : 30 };
    for (const cell of cells.slice(0, MOST_LABELS)) {
      const { id, name = id } = data.cells[cell];
      if (labels.add(name, places[cell], needed.has(cell) ? far : chosen.has(cell) ? strong : weak)) unnamed.delete(cell);
    }
    if (camera.spacing >= 40 && data.track.named) this.nameLines(labels, new Set(lines));
    labels.write(this.colour("text"), this.colour("sunken"));
    return unnamed.size;
  }

  /**
   * Colours repeat, so each line is also named once, beside the longest link on which it runs alone.
   * @param {Labels} labels
   * @param {Set<number>} first
   */
  nameLines(labels, first) {
    const { camera, places } = this;
    const alone = data.track.links.filter(([from, to, lines]) => lines.length === 1 && camera.sees(places[from], 0) && camera.sees(places[to], 0));
    const spots = alone.map(([from, to, [line]]) => {
      const [a, b] = [places[from], places[to]];
      return { line, length: Math.hypot(a[0] - b[0], a[1] - b[1]), x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2 };
    });
    spots.sort((a, b) => Number(first.has(b.line)) - Number(first.has(a.line)) || b.length - a.length);
    const [named, font] = [new Set(), `italic 600 11px ${this.style.fontFamily}`];
    for (const { line, x, y } of spots.slice(0, MOST_LABELS)) {
      const look = { font, colour: this.colour(`series-${colourOfLine[line] + 1}`), gap: 4, reach: 0 };
      if (!named.has(line) && labels.add(lineName(line), [x, y], look)) named.add(line);
    }
  }

  scaleBar() {
    const { pen } = this;
    const { scale, width, height } = this.camera;
    const decade = 10 ** Math.floor(Math.log10(120 / scale));
    const km = ([5, 2].find((step) => step * decade * scale <= 120) ?? 1) * decade;
    const text = km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`;
    const left = width - 16 - km * scale;
    pen.fillStyle = this.colour("sunken");
    pen.fillRect(left - 6, height - 30, width, 30);
    Object.assign(pen, { fillStyle: this.colour("muted"), font: `11px ${this.style.fontFamily}`, textBaseline: "top" });
    pen.fillRect(left, height - 10, km * scale, 2);
    pen.fillText(text, left, height - 25);
  }
}
