// Joins the map, the search box and the panel to the selection.

import { byId, count, el } from "../../../../page/src/page.js";
import { data, isEmergency, openFindings } from "./data.js";
import { detailsView } from "./details.js";
import { findingsView } from "./findings.js";
import { CellMap } from "./map.js";
import { Search } from "./search.js";
import { currentSelection, highlightOf, href } from "./selection.js";
import { sizesView } from "./sizes.js";
import { choice } from "./widgets.js";
/** @import { Child } from "../../../../page/src/page.js" */
/** @import { Selection } from "./selection.js" */

const ZOOM_STEP = 1.6;

/** @type {Record<string, [title: string, view: (selection: Selection) => Child[]]>} */
const VIEWS = {
  call: ["Call", detailsView],
  findings: [`Findings (${openFindings.length.toLocaleString("en")})`, findingsView],
  sizes: ["eREC against REC", sizesView],
};

function summary() {
  const { network, cells, calls, dispatchers, rules, answers } = data;
  const parts = [
    `Network ${network}`,
    answers.msc && `answers of MSC ${answers.msc}`,
    count(cells.length, "cell"),
    count(calls.length, "call"),
    count(dispatchers.length, "dispatcher"),
    rules.length > 0 && count(rules.length, "rule"),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @param {Selection} selection */
function showPanel(selection) {
  const [panel, tabs] = [byId("panel", HTMLElement), byId("tabs", HTMLElement)];
  const [focused, side] = [document.activeElement, panel.parentElement];
  const [sameTab, scrolled] = [panel.dataset.tab === selection.tab, side?.scrollTop ?? 0];
  const links = Object.entries(VIEWS).map(([tab, [title]]) =>
    choice(`tab-${tab}`, title, { ...selection, tab }, { current: tab === selection.tab }),
  );
  tabs.replaceChildren(...links);
  panel.replaceChildren(el("div", {}, VIEWS[selection.tab][1](selection)));
  panel.dataset.tab = selection.tab;

  // A control that is still there keeps the focus and its place on the screen.
  const successor = focused && document.getElementById(focused.id);
  if (focused !== document.activeElement) (successor ?? panel).focus({ preventScroll: true });
  side?.scrollTo(0, sameTab && successor && successor !== panel && panel.contains(successor) ? scrolled : 0);
  if (!sameTab || !successor) panel.querySelector(".finding[aria-current]")?.scrollIntoView({ block: "nearest" });
  const spoken = panel.querySelectorAll("h2, #verdict, .verdict .missed, #alerted h3");
  byId("status", HTMLElement).textContent = [...spoken].map((it) => it.textContent).join(". ");
}

/** @param {number} digit */
function dialSector(digit) {
  const selection = currentSelection();
  if (selection.cell === undefined || !isEmergency(selection.dial)) return;
  location.replace(href({ ...selection, dial: { ...selection.dial, digit } }));
}

function start() {
  byId("summary", HTMLElement).textContent = summary();
  const map = new CellMap((cell, byKey) => {
    const { dial, caller } = currentSelection();
    // A walk along the line is one step for the Back button.
    location[byKey ? "replace" : "assign"](href({ cell, dial, caller }));
  });
  const search = new Search(() => map.canvas.focus());

  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    "/": () => search.focus(),
    "+": () => map.zoom(ZOOM_STEP),
    "=": () => map.zoom(ZOOM_STEP),
    "-": () => map.zoom(1 / ZOOM_STEP),
    f: () => map.fitSelection(),
    a: () => map.fitAll(),
    escape: () => location.assign("#"),
  };
  for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", "fit-selection": "f", "fit-all": "a" })) {
    byId(id, HTMLButtonElement).addEventListener("click", () => keys[key]?.());
  }
  addEventListener("keydown", (event) => {
    if (event.target === search.input || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = /^\d$/.test(event.key) ? () => dialSector(Number(event.key)) : keys[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  });

  const show = () => {
    const selection = currentSelection();
    showPanel(selection);
    map.show(highlightOf(selection));
  };
  addEventListener("hashchange", show);
  show();
}

start();
