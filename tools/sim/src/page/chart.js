// The message sequence chart.

import { byId, count, el } from "../../../page/src/page.js";
import { CHARACTER, Pane, firstWhere, fitted, seconds, svg } from "./draw.js";

const [ROW, TIMES, NARROWEST] = [28, 84, 96];
/** More trains than this share one column. */
const MOST_TRAINS = 8;

const KINDS = {
  event: "Events",
  state: "States",
  call: "Call control",
  notification: "Notifications",
  ussd: "USSD",
  position: "Positions",
  broadcast: "Cell broadcast",
  confirmation: "Confirmations",
  frmcs: "FRMCS",
  recorder: "Recorder",
};

export class Chart {
  /**
   * @param {import("./draw.js").Data} data
   * @param {(at: number) => void} onChoice
   */
  constructor({ actors, steps }, onChoice) {
    this.actors = actors;
    this.steps = steps;
    this.onChoice = onChoice;
    this.shown = steps;
    /** @type {import("./draw.js").Step | undefined} */
    this.chosen = undefined;
    /** @type {Map<number, number>} Each actor's place across the page. */
    this.places = new Map();
    this.width = 0;
    this.shared = false;
    this.hidden = new Set(["recorder", "repeat"]);
    this.train = byId("train", HTMLSelectElement);
    this.find = byId("find-step", HTMLInputElement);
    /** @type {Pane} */
    this.pane = new Pane(byId("chart", HTMLElement), (top, bottom) => this.between(top, bottom));
    this.addControls();
    this.filter();
  }

  addControls() {
    this.actors.forEach(({ name, kind }, index) => kind === "train" && this.train.add(new Option(name, String(index))));
    const present = new Set(this.steps.flatMap((step) => (step[8] ? "repeat" : step[4])));
    for (const [kind, name] of Object.entries({ ...KINDS, repeat: "Repeats" })) {
      if (!present.has(kind)) continue;
      const box = el("input", { type: "checkbox", checked: !this.hidden.has(kind) && "" });
      box.addEventListener("change", () => {
        if (!this.hidden.delete(kind)) this.hidden.add(kind);
        this.filter();
      });
      byId("kinds", HTMLElement).append(el("label", { class: `is-${kind}` }, box, name));
    }
    this.train.addEventListener("change", () => this.filter());
    this.find.addEventListener("input", () => this.filter());
    this.pane.body.addEventListener("click", (event) => this.choose(Math.floor(this.pane.place(event).y / ROW)));
    this.pane.element.addEventListener("keydown", (event) => {
      const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!by) return;
      event.preventDefault();
      this.choose((this.chosen ? this.shown.indexOf(this.chosen) : -1) + by);
    });
  }

  /** @param {number} actor */
  isTrain(actor) {
    return this.actors[actor].kind === "train";
  }

  filter() {
    const [train, text] = [this.train.value, this.find.value.trim().toLowerCase()];
    /** @param {number} actor */
    const wanted = (actor) => !train || actor === Number(train) || !this.isTrain(actor);
    this.shown = this.steps.filter(
      ([, , from, to, kind, label, , , repeat]) =>
        !this.hidden.has(kind) &&
        !(repeat && this.hidden.has("repeat")) &&
        wanted(from) &&
        wanted(to) &&
        label.toLowerCase().includes(text),
    );
    const total = count(this.steps.length, "step");
    byId("shown", HTMLElement).textContent = `${this.shown.length.toLocaleString("en")} of ${total}`;
    this.layOut();
    this.scrollTo(this.indexAt(this.chosen?.[0] ?? 0));
  }

  layOut() {
    const used = [...new Set(this.shown.flatMap((step) => [step[2], step[3]]))];
    const order = ["train", "msc", "node", "location", "dispatcher", "frmcs"];
    /** @param {number} actor */
    const rank = (actor) => order.indexOf(this.actors[actor].kind);
    used.sort((a, b) => rank(a) - rank(b) || a - b);
    const trains = used.filter((actor) => this.isTrain(actor)).length;
    this.shared = trains > MOST_TRAINS;
    const merged = this.shared ? trains - 1 : 0;
    const names = used.slice(merged).map((actor) => this.actors[actor].name);
    if (this.shared) names[0] = count(trains, "train");
    this.width = Math.max(this.pane.element.clientWidth, TIMES + names.length * NARROWEST);
    const gap = (this.width - TIMES) / Math.max(1, names.length);
    /** @param {number} column */
    const place = (column) => Math.round(TIMES + gap * (column + 0.5)) + 0.5;
    this.places = new Map(used.map((actor, index) => [actor, place(Math.max(0, index - merged))]));
    const head = names.map((name, column) =>
      svg("text", { x: place(column), y: 20, "text-anchor": "middle" }, fitted(name, gap - 12), svg("title", {}, name)),
    );
    this.pane.reset(this.width, Math.max(1, this.shown.length) * ROW + 6, head);
  }

  /**
   * @param {number} top
   * @param {number} bottom
   */
  between(top, bottom) {
    if (!this.shown.length) return [svg("text", { x: 12, y: 21, class: "faint" }, "No step matches.")];
    const first = Math.floor(top / ROW);
    const lines = [...new Set(this.places.values())].map((x) => svg("path", { class: "grid", d: `M${x} ${top}V${bottom}` }));
    return [...lines, ...this.shown.slice(first, Math.ceil(bottom / ROW)).map((_, index) => this.row(first + index))];
  }

  /** @param {number} index */
  row(index) {
    const step = this.shown[index];
    const [at, arrives, from, to, kind, label] = step;
    const [start, end] = [this.places.get(from) ?? 0, this.places.get(to) ?? 0];
    const [own, lost] = [from === to, from !== to && arrives === null];
    const train = this.shared ? [from, to].find((actor) => this.isTrain(actor)) : undefined;
    const text = `${train === undefined ? "" : `${this.actors[train].name}: `}${label}${lost ? " (lost)" : ""}`;
    // A label starts at the left end of its arrow, unless it would then leave the picture.
    const shown = fitted(text, this.width - TIMES - 8);
    const x = Math.min(start, end) + 10;
    const fits = x + shown.length * CHARACTER < this.width;
    const anchor = fits ? { x, "text-anchor": "start" } : { x: own ? start - 10 : this.width - 8, "text-anchor": "end" };
    if (!fits && shown.length * CHARACTER > anchor.x - TIMES) anchor.x = this.width - 8;
    const classes = `step is-${kind}${lost ? " lost" : ""}${step === this.chosen ? " chosen" : ""}`;
    return svg(
      "g",
      { class: classes, transform: `translate(0 ${index * ROW})` },
      svg("rect", { class: "row", width: this.width, height: ROW }),
      this.shown[index - 1]?.[0] !== at &&
        svg("text", { class: "faint", x: TIMES - 8, y: 19, "text-anchor": "end" }, (at / 1000).toFixed(3)),
      own ? svg("circle", { class: "dot", cx: start, cy: 15, r: 4 }) : svg("path", { class: "arrow", d: arrow(start, end, lost) }),
      svg("text", { class: "label", y: own ? 19 : 15, ...anchor }, shown),
    );
  }

  /** @param {number} at */
  indexAt(at) {
    return Math.min(
      firstWhere(this.shown, (step) => step[0] >= at),
      this.shown.length - 1,
    );
  }

  /** @param {number} index */
  scrollTo(index) {
    this.pane.element.scrollTop = (index - 3) * ROW;
    this.pane.draw();
  }

  /**
   * Goes to the first step from a moment on, and with a train to that train's alone.
   * @param {number} at
   * @param {number | null} train
   */
  goTo(at, train) {
    this.train.value = String(train ?? "");
    this.filter();
    this.scrollTo(this.indexAt(at));
    this.choose(this.indexAt(at));
  }

  /** @param {number} index */
  choose(index) {
    if (!this.shown[index]) return;
    this.chosen = this.shown[index];
    const [at, arrives, from, to, , label, octets, cell] = this.chosen;
    const fate = arrives === null ? "lost" : `arrives at ${seconds(arrives)}`;
    const route = from === to ? "" : ` → ${this.actors[to].name}, ${fate}`;
    byId("detail", HTMLElement).replaceChildren(
      el("strong", {}, label),
      ` · ${seconds(at)} · ${this.actors[from].name}${route}${cell ? ` · cell ${cell}` : ""}`,
      el("code", {}, octets.replace(/..(?!$)/g, "$& ")),
    );
    const pane = this.pane.element;
    pane.scrollTop = Math.min(index * ROW, Math.max(pane.scrollTop, (index + 2.5) * ROW - pane.clientHeight));
    this.pane.draw();
    this.onChoice(at);
  }
}

/**
 * A lost message stops short, at a cross.
 * @param {number} start
 * @param {number} end
 * @param {boolean} lost
 */
function arrow(start, end, lost) {
  const back = Math.sign(start - end);
  if (lost) return `M${start} 21H${end + 24 * back}m-4 -4l8 8m0 -8l-8 8`;
  return `M${start} 21H${end}m${7 * back} -4l${-7 * back} 4l${7 * back} 4`;
}
