// Which part of the layout is on the screen.

import { data } from "./data.js";
/** @import { Point } from "./data.js" */

/** The most pixels that fitting puts between linked cells, and that zooming does. */
const FITTED_SPACING = 130;
const CLOSEST_SPACING = 4000;

export class Camera {
  width = 1;
  height = 1;
  /** The point of the layout in the middle. */
  x = 0;
  y = 0;
  /** Pixels to a unit of the layout. */
  scale = 1;
  /** The scale at which the whole network fits. */
  widest = 1;

  /** Pixels between linked cells. */
  get spacing() {
    return this.scale * data.layout.spacing;
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    [this.width, this.height] = [width, height];
    this.widest = this.framing([...data.cells.keys()]).scale;
  }

  /**
   * @param {number} cell
   * @returns {Point}
   */
  place(cell) {
    const point = data.layout.points[cell];
    return [(point[0] - this.x) * this.scale + this.width / 2, (point[1] - this.y) * this.scale + this.height / 2];
  }

  /**
   * @param {Point} pixel
   * @param {number} margin How far outside still counts.
   */
  sees([x, y], margin) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.x -= right / this.scale;
    this.y -= down / this.scale;
  }

  /**
   * @param {number} factor
   * @param {Point} pixel Stays where it is.
   */
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const [right, down] = [this.width / 2 - x, this.height / 2 - y];
    this.pan(right, down);
    this.scale = Math.min(Math.max(this.scale * factor, this.widest / 2), CLOSEST_SPACING / data.layout.spacing);
    this.pan(-right, -down);
  }

  /** @param {number[]} cells */
  fit(cells) {
    if (cells.length > 0) Object.assign(this, this.framing(cells));
  }

  /**
   * Moves only if that is needed to make the cells out.
   * @param {number[]} cells
   */
  reveal(cells) {
    if (cells.length === 0) return;
    const { x, y, scale } = this.framing(cells);
    const legible = this.spacing >= 24 || this.scale >= scale;
    if (legible && cells.every((cell) => this.sees(this.place(cell), -16))) return;
    const withSurroundings = Math.max(this.widest, Math.min(scale, 70 / data.layout.spacing));
    Object.assign(this, { x, y, scale: legible ? Math.min(this.scale, scale) : withSurroundings });
  }

  /** @param {number[]} cells */
  framing(cells) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const cell of cells) {
      const [x, y] = data.layout.points[cell];
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
    const fits = Math.min((0.86 * this.width) / (right - left), (0.82 * this.height) / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale: Math.min(fits, FITTED_SPACING / data.layout.spacing) };
  }
}
