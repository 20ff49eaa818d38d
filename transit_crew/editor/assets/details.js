// @ts-check
// The side panel. All that dragging does can be done here with the keyboard.

import { clock, duration, html, naturally, period, plural, readClock, setChildren, shortDate } from "../../report/assets/dom.js";
import {
  NEW, NEW_BLOCK, OPEN, amount, choose, chosenTrip, desk, faultsOf, idsOf, make, partOf, reasonsOf, signed, spanAt,
  tripMove, tripsOf, workMove, workSwap,
} from "./desk.js";
import { edit, load, post, say, store } from "./store.js";

// `data-key` finds a control again after the panel is drawn anew, so that it keeps the focus.
const action = (text, onclick, more = {}) => html("button", { type: "button", "data-key": text, onclick, ...more }, text);
const entry = (key, onclick, more, ...children) =>
  html("button", { type: "button", class: "entry", "data-key": key, onclick, ...more }, ...children);
const line = (...children) => html("div", { class: "toolbar" }, ...children);
const note = (text) => text && html("p", { class: "note" }, text);
const option = (value, text, isSelected = false) => html("option", { value, selected: isSelected && "" }, text);
const list = (name, options, more = {}) => html("select", { "aria-label": name, "data-key": name, ...more }, options);
const sortedDuties = () => [...desk.duties.values()].sort((a, b) => naturally(a.id, b.id));

/** A field and its button. Enter in the field presses the button. */
function form(field, verb, act, ...more) {
  const onsubmit = (event) => {
    event.preventDefault();
    act(field.value);
  };
  field.addEventListener("keydown", (event) => event.key === "Enter" && field.matches("select") && onsubmit(event));
  return html("form", { class: "toolbar", onsubmit }, field, html("button", { "data-key": verb }, verb), ...more);
}
const textField = (name) => html("input", { "aria-label": name, placeholder: name, "data-key": name, required: "", pattern: ".*\\S.*" });

function lockButton(isLocked, what, subject) {
  const verb = isLocked ? "Unlock" : "Lock";
  return action(`${verb} ${Object.keys(subject)[0]}`, () => edit(`${verb} ${what}`, { edit: verb, ...subject }), { "data-key": `lock ${what}` });
}

function waiverControls(fault) {
  const { kind, subject, rule, waiver, day, date } = fault;
  const waive = (label, reason) => edit(`${label} ${rule} for ${kind} ${subject}`,
    { edit: "Waive", rule, reason, [kind]: subject, ...(kind === "driver" ? { date } : { day }) });
  if (waiver) return line(html("span", { class: "spacer" }, `Waived: ${waiver}`), action("Take back", () => waive("Take back the waiver of", "")));
  return fault.isWaivable && form(textField("Reason to waive"), "Waive", (reason) => waive("Waive", reason.trim()));
}

function verdicts(kind, id) {
  const faults = faultsOf(kind, id);
  if (!faults.length) return html("p", { class: "verdict" }, "It breaks no rule.");
  return faults.map((fault) => html("div", { class: fault.waiver ? "verdict" : "verdict bad" }, fault.message, waiverControls(fault)));
}

function suggestions(question, name, ...buttons) {
  const found = html("div", { class: "suggestions", "aria-live": "polite" });
  const ask = async () => {
    setChildren(found, note("Looking for mends…"));
    try {
      const answer = await post("api/suggest", { day: store.day.name, ...question });
      setChildren(found, answer.suggestions.map(({ text, cost, pay, edits }) =>
        entry(text, () => edit(text.replace(/\.$/, ""), ...edits), {}, text, note(`Cost ${signed(cost)}, pay ${signed(pay)}`))),
      !answer.suggestions.length && note("No small change is legal. Choose a few duties with Ctrl-click, and solve them again."));
    } catch (error) {
      found.replaceChildren();
      say(/** @type {Error} */ (error).message, true);
    }
  };
  return [line(action(name, ask), ...buttons), found];
}

/** Fills the list of targets in place: they come later than the panel, and it may be in use by then. */
export function drawTargets() {
  const field = /** @type {HTMLSelectElement | null} */ (document.querySelector('#details [data-key="Move to"]'));
  if (!field) return;
  const { targets, choice } = desk;
  const others = sortedDuties().filter((duty) => duty.id !== choice.duty);
  const price = (duty) => targets?.duties.get(duty.id);
  const legal = others.filter(price).sort((a, b) => price(a).cost - price(b).cost);
  const named = (duty) => option(`=${duty.id}`, `${duty.id} · ${period(duty)}${price(duty) ? ` · cost ${signed(price(duty).cost)}` : ""}`);
  const fresh = option("new", NEW.label + (targets?.new ? ` · cost ${signed(targets.new.cost)}` : ""));
  const { value } = field;
  setChildren(field, option("", targets ? `Move to… (${plural(legal.length, "legal duty", "legal duties")})` : "Move to…"),
    html("optgroup", { label: "Legal" }, legal.map(named), targets?.new && fresh, choice.duty && option("open", OPEN.label)),
    targets && html("optgroup", { label: "Not legal" }, !targets.new && fresh, others.filter((duty) => !price(duty)).map(named)));
  field.value = value;
  setChildren(document.getElementById("giver"), targets?.source);
  field.dataset.checked = String(Boolean(targets));
}

function workDetails(work) {
  const part = /** @type {any} */ (partOf(work));
  const { piece } = part;
  const ids = idsOf(piece);
  const [first, last] = [ids.indexOf(work[0]), ids.indexOf(work.at(-1))];
  const cut = (from, to) => choose({ duty: part.duty?.id, work: ids.slice(from, to + 1) });
  const points = (name, now, time, place, onchange) => list(name,
    piece.tasks.map((task, at) => option(at, `${clock(task[time])} ${desk.names.place(task[place])}`, at === now)),
    { onchange: (event) => onchange(Number(event.target.value)) });
  const others = [...new Set(desk.pieceOf.values())].filter((other) => other.duty !== part.duty);
  const distance = (other) => Math.abs(other.start - part.start) + Math.abs(other.end - part.end);
  const swaps = list("Swap with", [option("", "Swap with… (nearest in time first)")], { required: "" });
  // A city has too many pieces to list after every edit.
  swaps.addEventListener("focus", () => swaps.append(...others.sort((a, b) => distance(a) - distance(b)).map((other, at) =>
    option(at, `${other.duty?.id ?? "Open"} · ${period(other)} · ${desk.names.where(other)}`))), { once: true });
  const target = (value) => ({ new: NEW, open: OPEN })[value] ?? desk.duties.get(value.slice(1));
  const cutTask = (text) => {
    const at = readClock(text);
    const task = spanAt(piece.tasks, at);
    if (task) edit(`Cut block ${piece.block} at ${clock(at)}`, { edit: "CutTask", task: task.id, at });
    else say(`Write a time within ${period(piece)}, as ${clock(piece.start)}.`, true);
  };
  return [
    html("h3", {}, `${work.length < ids.length ? "Part" : "Piece"} ${period(part)} on block ${piece.block}`),
    !part.duty && html("details", { open: work.length === 1 && "" }, html("summary", {}, "Why it is open"), reasonsOf(work).map(note)),
    ids.length > 1 && line(points("First relief point", first, "start", "from", (at) => cut(at, Math.max(at, last))), "to",
      points("Last relief point", last, "end", "to", (at) => cut(Math.min(at, first), at))),
    form(list("Move to", [], { required: "", "data-first": "" }), "Move", (value) => value && make(workMove(work, target(value)))),
    html("p", { id: "giver", class: "note" }),
    form(swaps, "Swap", (value) => value && make(workSwap(work, idsOf(others[value])))),
    store.state.canEditBlocks && form(textField("Time of another relief point"), "Cut", cutTask),
    suggestions({ work }, "Suggest a place", part.duty && lockButton(piece.isLocked, `piece ${period(piece)}`, { piece: ids })),
  ];
}

function dutyDetails(duty, work) {
  const { id } = duty;
  const rename = async (name) => {
    if (await edit(`Rename duty ${id} to ${name}`, { edit: "RenameDuty", duty: id, name })) choose({ duty: name });
  };
  return [
    html("h2", {}, `Duty ${id}`, html("small", {}, `${duty.type} · ${period(duty)} · ${desk.names.place(duty.depot)}`)),
    html("p", {}, html("b", {}, `Pay ${amount(duty.pay)}`), ` · paid ${duration(duty.paid)} · driving ${duration(duty.driving)}`),
    note(duty.payItems.filter(([, seconds]) => seconds).map(([label, seconds]) => `${label.replaceAll("_", " ")} ${duration(seconds)}`).join(" · ")),
    faultsOf("duty", id).length > 0 && suggestions({ duty: id }, "Suggest a mend"),
    verdicts("duty", id),
    duty.pieces.map((piece, at) => entry(`piece ${at}`, () => choose({ duty: id, work: idsOf(piece) }),
      { "aria-pressed": String(idsOf(piece).includes(work?.[0])) },
      html("b", {}, period(piece)), ` block ${piece.block}${piece.isLocked ? " · locked" : ""}`, note(desk.names.where(piece)))),
    work && workDetails(work),
    html("h3", {}, "The whole duty"),
    form(textField("New name"), "Rename", (name) => rename(name.trim()), lockButton(duty.isLocked, `duty ${id}`, { duty: id })),
  ];
}

function blockDetails(block) {
  const { id } = block;
  const leg = chosenTrip();
  const piece = leg && spanAt(desk.piecesByBlock.get(id) ?? [], leg.start);
  const isFree = (other) => !tripsOf(other).some((each) => each.start < leg.end && leg.start < each.end);
  const others = [...desk.blocks.values()].filter((other) => other !== block);
  const group = (label, blocks) => html("optgroup", { label }, blocks.map((other) => option(`=${other.id}`, `${other.id} · ${period(other)}`)));
  const blocks = leg && list("Other block", [option("", "Other block…"), group("No trip at that time", others.filter(isFree)),
    option("new", NEW_BLOCK.label), group("On a trip at that time", others.filter((other) => !isFree(other)))], { required: "", "data-first": "" });
  const move = (isSwap) => blocks.reportValidity() && make(tripMove(id, leg, desk.blocks.get(blocks.value.match(/^=(.*)/s)?.[1]) ?? NEW_BLOCK, isSwap));
  const trips = tripsOf(block).map((each) =>
    option(each.trip, `${period(each)} · ${desk.names.what(each)} · ${desk.names.where(each)}`, each === leg));
  return [
    html("h2", {}, `Block ${id}`, html("small", {}, `${period(block)} · ${desk.names.place(block.depot)}`)),
    verdicts("block", id),
    line(list("Trip", [option("", "Choose a trip…"), ...trips], { onchange: (event) => choose({ block: id, trip: event.target.value || undefined }) }),
      lockButton(block.isLocked, `block ${id}`, { block: id })),
    leg && (store.state.canEditBlocks ? form(blocks, "Move trip", () => move(false), action("Swap tails", () => move(true)))
      : note("This folder has no timetable, so its blocks cannot be changed. Plan it again to change them.")),
    piece && entry("driver", () => choose({ duty: piece.duty?.id, work: idsOf(piece) }), {},
      piece.duty ? `Driven by duty ${piece.duty.id}, ${period(piece)}` : `Open work, ${period(piece)}`),
  ];
}

export function details() {
  const { duty, work, block } = desk.choice;
  if (block) return blockDetails(desk.blocks.get(block));
  if (duty) return dutyDetails(desk.duties.get(duty), work);
  if (work) return [html("h2", {}, "Open work"), workDetails(work)];
  return [html("h2", {}, "Choose a duty, a piece or a trip"), [
    "Drag a piece to another row. Green rows can legally take it. Shift-drag takes it from a relief point on, and Alt swaps.",
    "Drag a trip to another block. Alt swaps the blocks' tails.",
    "Ctrl-click chooses several duties to solve again. In a chart, the arrow keys choose and Enter comes here.",
  ].map(note)];
}

async function goTo({ kind, subject, day }) {
  if (kind === "driver" || kind === "line") location.hash = "roster";
  else if (!day || day === store.day.name || await load(day)) {
    if (kind === "duty" && desk.duties.has(subject)) choose({ duty: subject });
    if (kind === "block" && desk.blocks.has(subject)) choose({ block: subject });
  }
}

export function violationList() {
  const rank = (fault) => (fault.waiver ? 2 : 0) + (fault.day === store.day.name ? 0 : 1);
  const faults = [...store.state.violations].sort((a, b) => rank(a) - rank(b));
  const waived = faults.filter((fault) => fault.waiver).length;
  const item = (fault, at) => [
    entry(`violation ${at}`, () => goTo(fault), { class: fault.waiver ? "entry" : "entry bad" },
      html("b", {}, `${fault.kind} ${fault.subject}`), ` · ${fault.date ? shortDate(fault.date) : fault.day ?? ""}`,
      note(fault.message + (fault.waiver ? ` Waived: ${fault.waiver}` : ""))),
    fault.kind === "driver" && waiverControls(fault)];
  return [html("h2", {}, plural(faults.length - waived, "violation"), html("small", {}, `in the whole plan${waived ? `, and ${waived} waived` : ""}`)),
    html("div", { class: "entries" }, faults.map(item))];
}
