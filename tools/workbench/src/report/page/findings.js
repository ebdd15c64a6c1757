// The findings, as `erec check` gives them.

import { count, el } from "../../../../page/src/page.js";
import { data, findingsByCell, findingsByKind, invert, openFindings } from "./data.js";
import { href } from "./selection.js";
import { cellChips, choice, choices, paged, section } from "./widgets.js";
/** @import { Call } from "./data.js" */
/** @import { Selection } from "./selection.js" */

const findingsBySource = invert(data.findings, ({ file, line }) => [`${file}:${line}`]);

/**
 * A message with its `quoted` parts set as code.
 * @param {string} text
 */
function withCode(text) {
  return text.split(/`([a-z_[\] ]+)`/).map((part, index) => (index % 2 ? el("code", {}, part) : part));
}

/** @param {Call} call */
function findingsOn({ at: [file, line] }) {
  return findingsBySource.get(`${data.files[file]}:${line}`) ?? [];
}

/**
 * A warning to stand beside an answer whose entry has findings.
 * @param {Call} call
 */
export function findingsNote(call) {
  const open = findingsOn(call).filter((finding) => !data.findings[finding].waived);
  const codes = open.map((finding) => data.findings[finding].code).join(", ");
  return codes && el("p", { class: "warning" }, `▲ ${codes}: see the findings below.`);
}

/**
 * @param {number} finding
 * @param {Selection} selection
 */
function findingCard(finding, selection) {
  const { code, message, help, file, line, cells, waived } = data.findings[finding];
  const target = href({ tab: "findings", finding, code: selection.code });
  return el(
    "article",
    { class: waived ? "finding waived" : "finding", "aria-current": selection.finding === finding && "true" },
    el("a", { id: `finding-${finding}`, href: target, title: "Show on the map" }, code),
    el("p", {}, withCode(message)),
    el("p", {}, el("b", {}, waived ? "Waived: " : "Mend: "), waived ?? withCode(help)),
    el("p", { class: "muted" }, el("code", {}, line ? `${file}:${line}` : file)),
    cellChips(cells, {}),
  );
}

/**
 * The findings on a cell or on a call's entry; nothing if there are none.
 * @param {Selection} selection
 * @param {Call | null} [call]
 */
export function findingsSection(selection, call) {
  const onCell = findingsByCell.get(selection.cell ?? -1);
  const found = [...new Set([...(call ? findingsOn(call) : []), ...(onCell ?? [])])];
  const list = el("div");
  const more = paged(list, found, (finding) => findingCard(finding, selection), 5);
  return found.length > 0 && section("findings", count(found.length, "finding"), list, more);
}

/** What `erec check` could not check; nothing if it checked all. */
export function uncheckedSection() {
  const items = data.unchecked.map((message) => el("li", {}, withCode(message[0].toUpperCase() + message.slice(1)), "."));
  return items.length > 0 && section("unchecked", "Not checked", el("ul", {}, items));
}

/** @param {Selection} selection */
export function findingsView(selection) {
  const BATCH = 30;
  const { code, finding = -1 } = selection;
  if (data.findings.length === 0) {
    return [el("h2", {}, "No findings"), uncheckedSection() || el("p", {}, "erec check has nothing to report on this datafill.")];
  }
  const kinds = [...findingsByKind].map(([kind, { length }]) =>
    choice(`code-${kind}`, `${kind} ${length}`, { tab: "findings", code: kind }, { current: kind === code, faint: true }),
  );
  const all = choice("code-all", "all", { tab: "findings" }, { current: !code, faint: true });
  const listed = findingsByKind.get(code ?? "") ?? [...data.findings.keys()];
  // The list starts near the selected finding, however far down that is.
  const start = Math.max(0, listed.indexOf(finding) - (listed.indexOf(finding) % BATCH));
  const list = el("div");
  return [
    el("h2", {}, count(openFindings.length, "finding")),
    uncheckedSection(),
    choices("Kind", [all, ...kinds]),
    start > 0 && el("p", {}, el("a", { href: href({ ...selection, finding: listed[start - 1] }) }, `${start} earlier`)),
    list,
    paged(list, listed.slice(start), (it) => findingCard(it, selection), BATCH),
  ];
}
