// What the timeline and the chart share.

/** @typedef {[from: number, to: number, kind: string, text: string]} Span */
/** @typedef {{name: string, train: number | null, bands: Span[][]}} Lane */
/** @typedef {{name: string, kind: string}} Actor */
/**
 * @typedef {[at: number, arrives: number | null, from: number, to: number, kind: string, label: string,
 *   octets: string, cell: string | null, repeat: boolean]} Step
 */
/** @typedef {{end: number, lanes: Lane[], actors: Actor[], steps: Step[]}} Data */

/** About how wide a character is drawn. */
export const CHARACTER = 6.8;

/**
 * A new SVG element. Strings become text; false is left out.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string | false | Node[])} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children.flat()) {
    if (child) element.append(child);
  }
  return element;
}

/**
 * As much of the text as fits.
 * @param {string} text
 * @param {number} width
 */
export function fitted(text, width) {
  const [characters, room] = [[...text], Math.floor(width / CHARACTER)];
  if (characters.length <= room) return text;
  return room < 4 ? "" : `${characters.slice(0, room - 1).join("")}…`;
}

/** @param {number} ms */
export function seconds(ms) {
  return `${(ms / 1000).toLocaleString("en", { maximumFractionDigits: 3 })} s`;
}

/**
 * The first index at which `reached` holds, or the length. It must hold from there on.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} reached
 */
export function firstWhere(items, reached) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (reached(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A scrolling picture under a fixed head. Only the part in view is drawn, so its length costs nothing. */
export class Pane {
  /**
   * @param {HTMLElement} element
   * @param {(top: number, bottom: number) => Node[]} between Draws what lies between two heights.
   */
  constructor(element, between) {
    this.element = element;
    this.between = between;
    this.head = svg("svg", { class: "head", height: 30 });
    this.body = svg("svg", { class: "body" });
    element.append(this.head, this.body);
    element.addEventListener("scroll", () => this.draw());
  }

  /**
   * @param {number} width
   * @param {number} height
   * @param {Node[]} head
   */
  reset(width, height, head) {
    for (const picture of [this.head, this.body]) picture.setAttribute("width", String(width));
    this.body.setAttribute("height", String(height));
    this.head.replaceChildren(...head);
    this.draw();
  }

  draw() {
    const { scrollTop, clientHeight } = this.element;
    this.body.replaceChildren(...this.between(Math.max(0, scrollTop - 200), scrollTop + clientHeight + 200));
  }

  /**
   * Where a pointer is in the picture.
   * @param {MouseEvent} event
   */
  place(event) {
    const box = this.body.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }
}
