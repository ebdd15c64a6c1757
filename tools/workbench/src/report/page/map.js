// The map's canvas: mouse, touch and keys.

import { byId, count } from "../../../../page/src/page.js";
import { Camera } from "./camera.js";
import { cellTitle, data } from "./data.js";
import { legend, lineKey } from "./legend.js";
import { Frame } from "./paint.js";
import { NOTHING } from "./selection.js";
/** @import { Point } from "./data.js" */
/** @import { Highlight } from "./selection.js" */

/** How near a click must be to a cell, and how far it may slip, in pixels. */
const REACH = 18;
const SLIP = 5;
/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class CellMap {
  canvas = byId("map", HTMLCanvasElement);
  tip = byId("tip", HTMLElement);
  camera = new Camera();
  key = byId("line-key", HTMLElement);
  unlabelled = byId("unlabelled", HTMLElement);
  highlight = NOTHING;
  /** @type {Map<number, Point>} The pointers that are down. */
  pointers = new Map();
  /** How far they have moved. */
  travel = 0;
  framePending = false;

  /** @param {(cell: number, byKey: boolean) => void} onPick */
  constructor(onPick) {
    const { canvas } = this;
    this.onPick = onPick;
    this.key.hidden = !data.track.named;
    this.measure();
    this.fitAll();
    new ResizeObserver(() => this.measure()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.paint());
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", () => (this.tip.hidden = true));
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.arrow(event));
  }

  get highlighted() {
    const { origins, alerted, spared, missed, marked } = this.highlight;
    return origins.concat(alerted, spared, missed, marked);
  }

  /** @param {Highlight} highlight */
  show(highlight) {
    this.highlight = highlight;
    byId("legend", HTMLElement).replaceChildren(...legend(highlight));
    this.camera.reveal(this.highlighted);
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {Point} [pixel]
   */
  zoom(factor, pixel) {
    this.camera.zoom(factor, pixel);
    this.redraw();
  }

  fitSelection() {
    this.camera.fit(this.highlighted);
    this.redraw();
  }

  fitAll() {
    this.camera.fit([...data.cells.keys()]);
    this.redraw();
  }

  measure() {
    this.camera.resize(Math.max(this.canvas.clientWidth, 1), Math.max(this.canvas.clientHeight, 1));
    this.redraw();
  }

  /** At most once a frame, however many events there are. */
  redraw() {
    this.tip.hidden = true;
    if (this.framePending) return;
    this.framePending = true;
    requestAnimationFrame(() => {
      this.framePending = false;
      this.paint();
    });
  }

  paint() {
    const { canvas, camera } = this;
    const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    if (!pen) return;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const { visible, unlabelled } = new Frame(pen, camera).paint(this.highlight);
    this.unlabelled.hidden = unlabelled === 0;
    this.unlabelled.textContent = `No room to name ${count(unlabelled, "alerted cell")}: zoom in.`;
    // A key that stays the same keeps its focus and its scroll.
    const key = lineKey(this.highlight, visible);
    if (!key.isEqualNode(this.key.firstChild)) this.key.replaceChildren(key);
  }

  /**
   * The cell whose offset from a pixel costs least, if any costs less than `limit`.
   * @param {Point} pixel
   * @param {number} limit
   * @param {(right: number, down: number) => number} cost
   */
  nearest([x, y], limit, cost = Math.hypot) {
    let best;
    for (const cell of data.cells.keys()) {
      const place = this.camera.place(cell);
      const price = cost(place[0] - x, place[1] - y);
      if (price < limit) [best, limit] = [cell, price];
    }
    return best;
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (event.button !== 0) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  /** @param {PointerEvent} event */
  move({ pointerId, offsetX: x, offsetY: y }) {
    const before = this.pointers.get(pointerId);
    if (!before) return this.hover([x, y]);
    const other = [...this.pointers.values()].find((pointer) => pointer !== before);
    this.pointers.set(pointerId, [x, y]);
    this.travel += Math.hypot(x - before[0], y - before[1]);
    if (other) {
      const apart = (/** @type {Point} */ [x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      this.camera.zoom(apart([x, y]) / apart(before), other);
    } else {
      this.camera.pan(x - before[0], y - before[1]);
    }
    this.redraw();
  }

  /** @param {PointerEvent} event */
  release(event) {
    if (!this.pointers.delete(event.pointerId) || this.travel > SLIP) return;
    const cell = this.nearest([event.offsetX, event.offsetY], REACH);
    if (cell !== undefined) this.onPick(cell, false);
  }

  /** @param {Point} pixel */
  hover([x, y]) {
    const { tip } = this;
    const cell = this.nearest([x, y], REACH);
    tip.hidden = !this.canvas.classList.toggle("over", cell !== undefined);
    if (cell === undefined) return;
    tip.textContent = cellTitle(cell);
    tip.style.left = `${Math.max(0, Math.min(x + 12, this.camera.width - tip.offsetWidth))}px`;
    tip.style.top = `${Math.max(0, y - 12 - tip.offsetHeight)}px`;
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    event.preventDefault();
    // A touchpad's pinch comes as small steps with Ctrl.
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30) * (event.ctrlKey ? 4 : 1);
    this.zoom(2 ** (-Math.max(-300, Math.min(pixels, 300)) / 300), [event.offsetX, event.offsetY]);
  }

  /** @param {KeyboardEvent} event */
  arrow(event) {
    const arrow = ARROWS[event.key];
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [x, y] = arrow;
    if (event.shiftKey) {
      this.camera.pan(-80 * x, -80 * y);
      return this.redraw();
    }
    /** @type {(right: number, down: number) => number} */
    const ahead = (right, down) => {
      const [along, aside] = [right * x + down * y, Math.abs(right * y - down * x)];
      return along > aside / 3 ? along + 2 * aside : Infinity;
    };
    const [from] = this.highlight.origins;
    const middle = /** @type {Point} */ ([this.camera.width / 2, this.camera.height / 2]);
    const cell = from === undefined ? this.nearest(middle, Infinity) : this.nearest(this.camera.place(from), Infinity, ahead);
    if (cell !== undefined) this.onPick(cell, true);
  }
}
