// Finds room on the map for names, and writes them.

/** @import { Camera } from "./camera.js" */
/** @import { Point } from "./data.js" */

/** @typedef {[x: number, y: number, width: number, height: number]} Box */

const LABEL_HEIGHT = 12;
const LONGEST_LABEL = 26;
/** Below, right, left and above first, and then the directions between. */
const BEARINGS = [4, 0, 8, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15].map((step) => (step * Math.PI) / 8);
const LEADER_STEP = 14;
/** A name nearer than this to a selected cell would be read as that cell's. */
const CLEARANCE = 24;

export class Labels {
  /** @type {Set<number>} Which squares of the screen are taken. */
  taken = new Set();
  /** @type {{text: string, corner: Point, font: string, colour: string}[]} */
  placed = [];
  /** @type {[Point, Point][]} */
  leaders = [];

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Camera} camera
   * @param {Point[]} selected The cells from which others' names keep clear.
   */
  constructor(pen, camera, selected) {
    this.selected = selected;
    this.pen = pen;
    this.camera = camera;
  }

  /** @param {Box} box */
  *squares([x, y, width, height]) {
    const SIDE = 4;
    for (let row = Math.floor(y / SIDE); row * SIDE < y + height; row++) {
      for (let column = Math.floor(x / SIDE); column * SIDE < x + width; column++) yield row * 4096 + column;
    }
  }

  /** @param {Box} box */
  isFree(box) {
    const [x, y, width, height] = box;
    if (x < 0 || y < 0 || x + width > this.camera.width || y + height > this.camera.height) return false;
    for (const square of this.squares(box)) if (this.taken.has(square)) return false;
    return true;
  }

  /**
   * @param {Box} box
   * @param {Point} own
   */
  misleads([left, top, width, height], own) {
    /** @param {Point} point */
    const distance = ([x, y]) => Math.hypot(Math.max(left - x, 0, x - left - width), Math.max(top - y, 0, y - top - height));
    return this.selected.some((point) => point !== own && distance(point) < CLEARANCE);
  }

  /** @param {Box} box */
  take(box) {
    for (const square of this.squares(box)) this.taken.add(square);
  }

  /**
   * Puts a name `gap` pixels from a point, or failing that up to `reach` further, with a line to it.
   * @param {string} name
   * @param {Point} point
   * @param {{font: string, colour: string, gap: number, reach: number}} look
   * @returns {boolean} Whether there was room.
   */
  add(name, point, { font, colour, gap, reach }) {
    const [x, y] = point;
    const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
    this.pen.font = font;
    const { width } = this.pen.measureText(text);
    for (let away = gap; away <= gap + reach; away += LEADER_STEP) {
      for (const bearing of reach ? BEARINGS : BEARINGS.slice(0, 4)) {
        const [right, down] = [Math.cos(bearing), Math.sin(bearing)];
        /** @type {Point} */
        const end = [x + away * right, y + away * down];
        const side = Math.abs(right) < 0.01 ? 0 : Math.sign(right);
        /** @type {Point} */
        const corner = [end[0] + ((side - 1) * width) / 2, end[1] + ((down - 1) * LABEL_HEIGHT) / 2];
        /** @type {Box} */
        const box = [...corner, width, LABEL_HEIGHT];
        if (!this.isFree(box) || this.misleads(box, point)) continue;
        this.take([corner[0] - 3, corner[1], width + 6, LABEL_HEIGHT]);
        this.placed.push({ text, corner, font, colour });
        if (away > gap) this.leaders.push([point, end]);
        return true;
      }
    }
    return false;
  }

  /**
   * @param {string} ink Of the leading lines.
   * @param {string} paper
   */
  write(ink, paper) {
    const { pen } = this;
    pen.beginPath();
    for (const [from, to] of this.leaders) {
      pen.moveTo(...from);
      pen.lineTo(...to);
    }
    Object.assign(pen, { strokeStyle: ink, lineWidth: 0.75 });
    pen.stroke();
    Object.assign(pen, { strokeStyle: paper, lineWidth: 3, lineJoin: "round", textBaseline: "top" });
    for (const { text, corner, font, colour } of this.placed) {
      Object.assign(pen, { font, fillStyle: colour });
      pen.strokeText(text, ...corner);
      pen.fillText(text, ...corner);
    }
  }
}
