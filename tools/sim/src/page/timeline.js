// The timeline.

import { byId } from "../../../page/src/page.js";
import { Pane, fitted, seconds, svg } from "./draw.js";

const [NAMES, BAND, MARGIN] = [120, 16, 5];
const SHORTEST_MS = 100;

export class Timeline {
  /**
   * @param {import("./draw.js").Data} data
   * @param {(at: number, train: number | null) => void} onClick
   */
  constructor({ end, lanes }, onClick) {
    this.end = end;
    this.lanes = lanes;
    this.onClick = onClick;
    this.from = 0;
    this.to = end;
    this.width = 0;
    /** @type {number | undefined} The moment that is chosen in the chart. */
    this.cursor = undefined;
    /** @type {{lane: import("./draw.js").Lane, top: number, bottom: number}[]} */
    this.rows = [];
    this.find = byId("find-lane", HTMLInputElement);
    /** @type {Pane} */
    this.pane = new Pane(byId("timeline", HTMLElement), (top, bottom) => this.between(top, bottom));
    this.addControls();
    this.addDragging();
    this.layOut();
  }

  addControls() {
    const span = () => this.to - this.from;
    const middle = () => {
      const inView = this.cursor !== undefined && this.cursor >= this.from && this.cursor <= this.to;
      return (inView ? this.cursor : undefined) ?? this.from + span() / 2;
    };
    const buttons = {
      earlier: () => this.show(this.from - span() / 2, span()),
      later: () => this.show(this.from + span() / 2, span()),
      "zoom-in": () => this.show(middle() - span() / 4, span() / 2),
      "zoom-out": () => this.show(middle() - span(), span() * 2),
      "zoom-all": () => this.show(0, this.end),
    };
    for (const [id, act] of Object.entries(buttons)) byId(id, HTMLButtonElement).addEventListener("click", act);
    this.find.addEventListener("input", () => this.layOut());
  }

  addDragging() {
    const { body } = this.pane;
    const brush = svg("rect", { class: "brush", height: "100%" });
    /** @type {number | undefined} */
    let start;
    body.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      start = this.pane.place(event).x;
      body.setPointerCapture(event.pointerId);
    });
    body.addEventListener("pointermove", (event) => {
      if (start === undefined) return;
      const { x } = this.pane.place(event);
      brush.setAttribute("x", String(Math.min(start, x)));
      brush.setAttribute("width", String(Math.abs(x - start)));
      body.append(brush);
    });
    body.addEventListener("pointerup", (event) => {
      if (start === undefined) return;
      const { x, y } = this.pane.place(event);
      const [from, to] = [this.time(Math.min(start, x)), this.time(Math.max(start, x))];
      if (Math.abs(x - start) > 6) this.show(from, to - from);
      else this.onClick(from, this.rows.find((row) => y < row.bottom)?.lane.train ?? null);
    });
    body.addEventListener("lostpointercapture", () => {
      start = undefined;
      brush.remove();
    });
  }

  /**
   * @param {number} from
   * @param {number} length
   */
  show(from, length) {
    const span = Math.min(this.end, Math.max(SHORTEST_MS, length));
    this.from = Math.max(0, Math.min(from, this.end - span));
    this.to = this.from + span;
    this.layOut();
  }

  /** @param {number} at */
  mark(at) {
    this.cursor = at;
    this.pane.draw();
  }

  /** @param {number} at */
  x(at) {
    const share = (at - this.from) / (this.to - this.from);
    return NAMES + Math.max(0, Math.min(1, share)) * (this.width - NAMES - 12);
  }

  /** @param {number} x */
  time(x) {
    return this.from + (Math.max(0, x - NAMES) / (this.width - NAMES - 12)) * (this.to - this.from);
  }

  /** Round moments, at least 80 pixels apart. */
  ticks() {
    const least = Math.max(1, ((this.to - this.from) * 80) / (this.width - NAMES));
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
    const first = Math.ceil(this.from / step);
    return Array.from({ length: Math.floor(this.to / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  layOut() {
    const text = this.find.value.trim().toLowerCase();
    let bottom = 0;
    this.rows = this.lanes
      .filter((lane) => lane.name.toLowerCase().includes(text))
      .map((lane) => {
        const top = bottom;
        bottom += lane.bands.filter((band) => band.length).length * BAND + 2 * MARGIN;
        return { lane, top, bottom };
      });
    // The height decides whether there is a scroll bar, and so the width.
    this.pane.body.setAttribute("height", String(bottom));
    this.width = Math.max(2 * NAMES, this.pane.element.clientWidth);
    const head = this.ticks().map((at) => {
      const anchor = this.x(at) > this.width - 30 ? "end" : "middle";
      return svg("text", { class: "faint", x: this.x(at), y: 20, "text-anchor": anchor }, seconds(at));
    });
    this.pane.reset(this.width, bottom, head);
  }

  /**
   * @param {number} top
   * @param {number} bottom
   */
  between(top, bottom) {
    /** @type {(at: number, kind: string) => Node} */
    const line = (at, kind) => svg("path", { class: kind, d: `M${this.x(at)} ${top}V${bottom}` });
    const rows = this.rows.filter((row) => row.bottom > top && row.top < bottom);
    const parts = [...this.ticks().map((at) => line(at, "grid")), ...rows.map((row) => this.lane(row))];
    if (this.cursor !== undefined && this.cursor >= this.from && this.cursor <= this.to) {
      parts.push(line(this.cursor, "cursor"));
    }
    return parts;
  }

  /** @param {Timeline["rows"][number]} row */
  lane({ lane, top, bottom }) {
    const bands = lane.bands.filter((band) => band.length);
    const name = { class: "name", x: 10, y: (bottom - top) / 2 + 4 };
    return svg(
      "g",
      { class: "lane", transform: `translate(0 ${top})` },
      svg("path", { class: "grid", d: `M0 0.5H${this.width}` }),
      svg("text", name, fitted(lane.name, NAMES - 16), svg("title", {}, lane.name)),
      bands.flatMap((band, index) => this.band(band, MARGIN + index * BAND)),
    );
  }

  /**
   * @param {import("./draw.js").Span[]} spans
   * @param {number} y
   */
  band(spans, y) {
    const drawn = new Set();
    return spans.flatMap(([from, to, kind, text]) => {
      const [x, width] = [this.x(from), Math.max(3, this.x(to) - this.x(from))];
      // Of the slivers that fall on one spot, one is enough.
      const spot = `${kind} ${Math.floor(x / 3)}`;
      if (to < this.from || from > this.to || (width === 3 && drawn.has(spot))) return [];
      drawn.add(spot);
      // Half a reference says less than none.
      const label = fitted(text, width - 4) === text ? text : fitted(text.replace(/ \d{8}$/, ""), width - 4);
      return svg(
        "g",
        { class: `span ${kind}` },
        svg("title", {}, `${text}: ${seconds(from)} to ${seconds(to)}`),
        svg("rect", { x, y, width, height: BAND - 1, rx: 2 }),
        svg("text", { x: x + 5, y: y + 11.5 }, label),
      );
    });
  }
}
