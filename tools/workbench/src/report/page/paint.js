// Draws one frame of the map.

import { cellsByLine, data, flaggedCells } from "./data.js";
/** @import { Camera } from "./camera.js" */
/** @import { Point } from "./data.js" */
/** @import { Highlight } from "./selection.js" */

/** @typedef {[from: number, to: number, lane?: number]} Stretch Lanes count sideways from the middle. */

const LINE_COLOURS = 6;
const MOST_LANES = 4;
const MOST_LABELS = 250;
/** Squares are quicker to draw. */
const MOST_ROUND_DOTS = 1000;
const LONGEST_LABEL = 26;
const estimatedCells = new Set(data.layout.estimated);
const allLinks = data.layout.links.concat(data.layout.inferred);
const linksByColour = colourLinks();

/** By colour, a stretch for each line that both cells of a link are on. The last list has the links on none. */
function colourLinks() {
  const colourOf = new Map([...cellsByLine.keys()].map((line, index) => [line, index % LINE_COLOURS]));
  /** @type {Stretch[][]} */
  const lists = Array.from({ length: LINE_COLOURS + 1 }, () => []);
  for (const link of data.layout.links) {
    const [a, b] = link.map((cell) => data.cells[cell].lines);
    const shared = a.filter((line) => b.includes(line)).slice(0, MOST_LANES);
    if (shared.length === 0) lists[LINE_COLOURS].push(link);
    shared.forEach((line, lane) => lists[colourOf.get(line) ?? 0].push([...link, lane - (shared.length - 1) / 2]));
  }
  return lists;
}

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

  /** @param {Highlight} highlight */
  paint({ origins, alerted, spared, marked }) {
    const { pen, camera, radius } = this;
    const visible = this.visible([...data.cells.keys()]);
    const large = Math.max(radius + 1.5, 3);
    pen.clearRect(0, 0, camera.width, camera.height);
    this.halo(alerted, "bad");
    this.halo(marked, "accent");
    // The track recedes behind a selection.
    pen.globalAlpha = origins.length + alerted.length + marked.length > 0 ? 0.55 : 1;
    this.track();
    pen.globalAlpha = 1;
    this.dots(visible.filter((cell) => !estimatedCells.has(cell)), Math.min(radius, 5.5), "muted");
    this.rings(data.layout.estimated, radius, "muted", 1, "sunken");
    this.rings(spared, large, "good", 2.5, "sunken");
    this.dots(this.visible(alerted), large, "bad");
    this.dots(this.visible(marked), large, "accent");
    this.rings(origins, large + 3.5, "text", 2);
    this.flags(visible.filter((cell) => flaggedCells.has(cell)));
    const chosen = this.visible([...origins, ...alerted, ...spared, ...marked]);
    if (camera.spacing >= 24) this.labels(new Set(chosen), camera.spacing >= 40 ? visible : []);
    if (data.layout.geographic) this.scaleBar();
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
   * @param {Stretch[]} links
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

  track() {
    const { pen } = this;
    // Lines of one device pixel are far quicker to draw, and a wide view has thousands.
    const width = this.camera.spacing < 24 ? 1 / devicePixelRatio : this.radius / 2.2;
    linksByColour.forEach((links, index) => {
      pen.beginPath();
      this.trace(links, 1.3 * width);
      if (index < LINE_COLOURS) this.stroke(`series-${index + 1}`, width, 0.85);
      else this.stroke("muted", Math.min(width, 1.5), 0.5);
    });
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
   * Names beside the cells, the chosen ones first, wherever there is room.
   * @param {Set<number>} chosen
   * @param {number[]} others
   */
  labels(chosen, others) {
    const { pen } = this;
    const room = new Room();
    const [strong, weak] = [this.colour("text"), this.colour("muted")];
    for (const [x, y] of [...chosen, ...others].map((cell) => this.places[cell])) room.take(x - 4, y - 4, 8, 8);
    Object.assign(pen, { strokeStyle: this.colour("sunken"), lineWidth: 3, lineJoin: "round", textBaseline: "top" });
    for (const cell of [...new Set([...chosen, ...others])].slice(0, MOST_LABELS)) {
      const { id, name = id } = data.cells[cell];
      const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
      pen.font = `${chosen.has(cell) ? "600 12px" : "11px"} ${this.style.fontFamily}`;
      const [[x, y], { width }] = [this.places[cell], pen.measureText(text)];
      const gap = this.radius + (chosen.has(cell) ? 8 : 3);
      const above = y - gap - (flaggedCells.has(cell) ? 26 : 12);
      /** @type {Point[]} */
      const corners = [[x - width / 2, y + gap], [x + gap, y - 6], [x - gap - width, y - 6], [x - width / 2, above]];
      const corner = corners.find((it) => it[0] > 0 && it[0] + width < this.camera.width && room.isFree(...it, width, 12));
      if (!corner) continue;
      room.take(corner[0] - 3, corner[1], width + 6, 12);
      pen.fillStyle = chosen.has(cell) ? strong : weak;
      pen.strokeText(text, ...corner);
      pen.fillText(text, ...corner);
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

/** Which squares of the screen are taken. */
class Room {
  /** @type {Set<number>} */
  taken = new Set();

  /** @param {[x: number, y: number, width: number, height: number]} box */
  squares(...[x, y, width, height]) {
    const SIDE = 4;
    const squares = [];
    for (let row = Math.floor(y / SIDE); row * SIDE < y + height; row++) {
      for (let column = Math.floor(x / SIDE); column * SIDE < x + width; column++) squares.push(row * 4096 + column);
    }
    return squares;
  }

  /** @param {[x: number, y: number, width: number, height: number]} box */
  isFree(...box) {
    return this.squares(...box).every((square) => !this.taken.has(square));
  }

  /** @param {[x: number, y: number, width: number, height: number]} box */
  take(...box) {
    for (const square of this.squares(...box)) this.taken.add(square);
  }
}
