// What happens when a mobile in the selected cell dials.

import { count, el } from "../../../../page/src/page.js";
import { DIGITS, EMERGENCIES, answerTo, answersIn, data, dialled, isEmergency, sourceText, without } from "./data.js";
import { findingsNote, findingsSection } from "./findings.js";
import { junctionsSection, sectorsSection, servedLines } from "./lines.js";
import { missesNote, missesSection } from "./misses.js";
import { missedBy, recOf } from "./selection.js";
import { savingText } from "./sizes.js";
import { bars, cellSection, choice, choices, dispatcherChips, facts, section } from "./widgets.js";
/** @import { Answer, Call, Dial } from "./data.js" */
/** @import { Selection } from "./selection.js" */

/** @type {Record<string, string>} */
const REFUSALS = {
  no_entry: "This cell has no entry for the group.",
  barred: "A rule bars the call.",
  not_subscribed: "The caller is not in the group, and no rule admits the call.",
  unknown_subscriber: "The VLR does not know the caller, and no rule admits the call.",
};

/**
 * @param {Selection} selection
 * @param {number} cell
 */
export function answerView(selection, cell) {
  const answers = answersIn(cell, selection.caller);
  const answer = answerTo(answers, selection.dial);
  return [
    ...keypad(selection, cell, answers),
    servedLines(cell, selection.dial.digit),
    verdict(cell, selection.dial, answer),
    missesSection(cell, selection.dial, answer),
    ...(answer?.call && !answer.refused ? audience(selection, cell, answer, answer.call, recOf(answers, answer)) : []),
    sectorsSection(selection, cell),
    junctionsSection(cell),
    answer?.rules.length ? section("rules", "Rules that acted", answer.rules.map(ruleLine)) : null,
    findingsSection(selection, answer?.call),
    answer?.call && section("entry", "Entry", entryFacts(answer, answer.call)),
    answer?.call && attributesSection(answer.call),
  ];
}

/**
 * @param {Selection} selection
 * @param {number} cell
 * @param {Answer[]} answers
 */
function keypad(selection, cell, answers) {
  const { dial } = selection;
  const offered = [...EMERGENCIES.map((group) => ({ group, broadcast: false })), ...answers, dial];
  const named = new Map(offered.map((it) => [`${it.group}${it.broadcast ? " broadcast" : ""}`, it]));
  const groups = [...named].map(([name, { group, broadcast }]) => {
    const target = { group, broadcast, digit: isEmergency({ group, broadcast }) ? dial.digit : 0 };
    const look = { current: group === dial.group && broadcast === dial.broadcast, faint: !answerTo(answers, target) };
    return choice(`group-${name.replace(" ", "-")}`, name, { ...selection, dial: target }, look);
  });
  const sectors = DIGITS.map((digit) => {
    const target = { ...dial, digit };
    const answer = answerTo(answers, target);
    const own = digit ? answer?.step === "sector" : Boolean(answer?.call);
    const missed = (own || !digit) && missedBy(cell, target, answer).cells.length > 0;
    const title = `${dialled(target)}: ${answer?.call?.reference ?? "refused"}${missed ? ", misses trains at risk" : ""}`;
    const look = { current: digit === dial.digit, faint: !own, missed, title };
    return choice(`sector-${digit}`, digit ? String(digit) : "REC", { ...selection, dial: target }, look);
  });
  const callers = data.answers.callers.map((name, caller) =>
    choice(`caller-${name}`, name.replace("_", " "), { ...selection, caller }, { current: caller === selection.caller, faint: true }),
  );
  return [
    choices("Group", groups),
    isEmergency(dial) && choices("Sector", sectors),
    callers.length > 1 && choices("Caller", callers),
  ];
}

/**
 * @param {number} cell
 * @param {Dial} dial
 * @param {Answer} [answer]
 */
function verdict(cell, dial, answer) {
  const refused = answer ? answer.refused : "no_entry";
  const result = answer?.call && !refused ? referenceText(answer.call) : el("span", { class: "bad" }, "refused");
  const lookedUp = isEmergency(dial) && (!answer || answer.step);
  return el(
    "div",
    { class: "verdict" },
    el("strong", { id: "verdict" }, `${dialled(dial)} → `, result),
    lookedUp && steps(dial, answer),
    refused && el("p", {}, `${REFUSALS[refused] ?? refused} Nobody is alerted.`),
    answer?.admitted && el("p", {}, "A rule admits this caller, whom the VLR would refuse."),
    answer?.call && !refused && isEmergency(dial) && whoJoins(answer.call),
    missesNote(cell, dial, answer),
    answer?.call && findingsNote(answer.call),
  );
}

/**
 * The reference, with the digit that trains read as a sector marked (O-3151 §3.1).
 * @param {Call} call
 */
export function referenceText(call) {
  const { reference } = call;
  const parts = isEmergency(call) ? [reference.slice(0, 4), el("mark", {}, reference[4]), reference.slice(5)] : [reference];
  return el("span", {}, parts);
}

/**
 * The lookups of O-3151 §5.1 g and h, up to the one that the register says succeeded.
 * @param {Dial} dial
 * @param {Answer} [answer]
 */
function steps({ digit }, answer) {
  const all = [["sector", `Sector ${digit}`], ["default", "Sector 0, the default"], ["plain", "Plain entry"]];
  const found = all.findIndex(([step]) => step === answer?.step);
  const tried = all.slice(digit ? 0 : 1, found < 0 ? undefined : found + 1);
  const items = tried.map(([step, name]) =>
    step === answer?.step
      ? el("li", {}, `${name}: `, el("b", { class: "good" }, "found"))
      : el("li", { class: "muted" }, `${name}: no entry`),
  );
  return el("ol", { id: "steps", class: "steps" }, items);
}

/**
 * O-3151 §3.1 c and §7.3 f.
 * @param {Call} call
 */
export function whoJoins({ reference }) {
  const sector = reference[4];
  const others = `Trains in eREC mode join only with sector ${sector} active. Trains in REC mode all join.`;
  return el("p", { class: "muted" }, sector === "0" ? "Every train in the area joins, whatever its sector." : others);
}

/**
 * @param {Selection} selection
 * @param {number} cell
 * @param {Answer} answer
 * @param {Call} call
 * @param {Answer} [rec]
 */
function audience(selection, cell, answer, call, rec) {
  const { dispatchers } = answer;
  const missed = missedBy(cell, selection.dial, answer).cells;
  const quiet = without(rec?.dispatchers ?? [], dispatchers).map((it) => data.dispatchers[it].name);
  return [
    rec?.call && comparison(call, rec.call),
    cellSection("alerted", "alerted", call.cells, selection),
    cellSection("spared", "spared", without(rec?.call?.cells ?? [], [...call.cells, ...missed]), selection),
    cellSection("outside", "outside the REC area", rec?.call ? without(call.cells, rec.call.cells) : [], selection),
    section(
      "dispatchers",
      `${count(dispatchers.length, "dispatcher")} called`,
      dispatcherChips(dispatchers),
      quiet.length > 0 && el("p", { class: "muted" }, `A REC also calls ${quiet.join(", ")}.`),
    ),
  ];
}

/**
 * @param {Call} erec
 * @param {Call} rec
 */
function comparison(erec, rec) {
  const [narrow, wide] = [erec.cells.length, rec.cells.length];
  const chart = bars([
    { label: `eREC ${erec.reference}`, value: narrow, text: count(narrow, "cell"), kind: "alerted" },
    { label: `REC ${rec.reference}`, value: wide, text: count(wide, "cell") },
  ]);
  return section("comparison", `Against the REC area: ${savingText(narrow, wide)}`, chart);
}

/** @param {number} rule */
function ruleLine(rule) {
  const { name, at } = data.rules[rule];
  return el("p", {}, `${name} `, el("code", { class: "muted" }, sourceText(at)));
}

/**
 * @param {Answer} answer
 * @param {Call} call
 */
function entryFacts({ priority, frmcs_group, anchor, relays }, call) {
  return facts([
    ["Written at", el("code", {}, sourceText(call.at))],
    ["Priority", priority],
    ["Anchor MSC", anchor ?? data.answers.msc],
    ["Relay MSCs", relays.join(", ")],
    ["FRMCS group", frmcs_group],
  ]);
}

/**
 * A call's channel and its other plain keys, under their names in the datafill.
 * @param {Call} call
 */
export function attributesSection(call) {
  return section("attributes", "Channel and timer", facts(data.attributes[call.attributes]));
}
