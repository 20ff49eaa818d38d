// @ts-check
// The day as the Duties tab needs it, what is chosen on it, and the edits that dragging and the keyboard share.

import { Day } from "../../report/assets/day.js";
import { HOUR, clock, groupBy, least, most, naturally, number, period } from "../../report/assets/dom.js";
import { edit, post, say, store } from "./store.js";

export const NEW = { label: "New duty" };
export const OPEN = { label: "Open work" };
export const NEW_BLOCK = { label: "New block", legs: [] };

/** `choice` is {duty, work: task ids} or {block, trip}. It holds ids, so that it outlives an edit. @type {any} */
export const desk = { names: null, choice: {}, chosen: new Set(), targets: null, drag: null, onChoice() {} };

/** Open tasks that follow each other on a block are dragged as one piece. */
function joinOpen(open, driven) {
  const joined = [];
  const latest = new Map();
  for (const piece of [...open, ...driven].sort((a, b) => a.start - b.start)) {
    const last = latest.get(piece.block);
    if (piece.duty) latest.delete(piece.block);
    else if (last && last.to === piece.from) {
      Object.assign(last, { end: piece.end, to: piece.to, tasks: [...last.tasks, ...piece.tasks] });
    } else {
      joined.push({ ...piece });
      latest.set(piece.block, joined.at(-1));
    }
  }
  return joined;
}

export function readDay() {
  const { day, state } = store;
  if (desk.names?.name !== day.name) Object.assign(desk, { choice: {}, chosen: new Set() });
  const before = desk.names?.name === day.name ? [desk.names] : []; // the time axis never shrinks at an edit
  desk.names = new Day({ ...day, blocks: [], duties: [], leftovers: [] });
  desk.names.hasCharges = day.blocks.some((block) => block.charges);
  desk.duties = new Map(day.duties.map((duty) => [duty.id, { ...duty, payAmount: duty.pay }]));
  desk.blocks = new Map([...day.blocks].sort((a, b) => naturally(a.id, b.id)).map((block) => [block.id, block]));
  const pieces = [...desk.duties.values()].flatMap((duty) => duty.pieces.map((piece) => ({ ...piece, duty })));
  desk.open = joinOpen(day.open, pieces);
  pieces.push(...desk.open);
  desk.pieceOf = new Map(pieces.flatMap((piece) => piece.tasks.map((task) => [task.id, piece])));
  desk.piecesByBlock = groupBy(pieces, (piece) => piece.block);
  desk.faults = groupBy(state.violations.filter((each) => each.day === day.name), (each) => `${each.kind} ${each.subject}`);
  const spans = [...day.duties, ...day.blocks, ...before];
  desk.names.start = spans.length ? Math.floor(least(spans, (span) => span.start) / HOUR) * HOUR : 0;
  desk.names.end = Math.max(Math.ceil(most(spans, (span) => span.end) / HOUR) * HOUR, desk.names.start + HOUR);
  desk.targets = null;
  followChoice();
}

/** Chosen work is followed to wherever the last edit put it. */
function followChoice() {
  const { duty, work, block, trip } = desk.choice;
  const piece = desk.pieceOf.get(work?.[0]);
  if (piece) desk.choice = { duty: piece.duty?.id, work: idsOf(piece).filter((id) => work.includes(id)) };
  else if (block) {
    const owner = (trip && store.day.blocks.find((each) => each.legs.some((leg) => leg.trip === trip))) || desk.blocks.get(block);
    desk.choice = owner ? { block: owner.id, trip } : {};
  } else desk.choice = desk.duties.has(duty) ? { duty } : {};
  const kept = desk.chosen.size > 1 ? [...desk.chosen] : [desk.choice.duty];
  desk.chosen = new Set(kept.filter((id) => desk.duties.has(id)));
}

export function choose(choice, isAdded = false) {
  if (!isAdded) desk.chosen.clear();
  if (isAdded && desk.chosen.delete(choice.duty)) desk.choice = {};
  else {
    desk.choice = choice;
    if (choice.duty) desk.chosen.add(choice.duty);
  }
  desk.targets = null;
  desk.onChoice();
}

export const reasonsOf = (work) => store.day.open.filter((piece) => work.includes(piece.tasks[0].id)).map((piece) => piece.reason);
export const idsOf = (piece) => piece.tasks.map((task) => task.id);
export const tripsOf = (block) => block.legs.filter((leg) => leg.kind === "trip");
export const spanAt = (spans, time) => (time === null ? undefined : spans.find((span) => span.start <= time && time < span.end));
export const faultsOf = (kind, id) => desk.faults.get(`${kind} ${id}`) ?? [];
export const isIllegal = (kind, id) => faultsOf(kind, id).some((fault) => !fault.waiver);
export const chosenTrip = () => tripsOf(desk.blocks.get(desk.choice.block) ?? NEW_BLOCK).find((leg) => leg.trip === desk.choice.trip);
export const amount = (value) => number(value) + (store.state.costUnit === "minutes" ? " min" : "");
export const signed = (value) => (Math.round(value) < 0 ? "−" : "+") + amount(Math.abs(value));

/** Tasks of one piece, with their times and their duty. */
export function partOf(work) {
  const piece = desk.pieceOf.get(work?.[0]);
  if (!piece) return undefined;
  const tasks = piece.tasks.filter((task) => work.includes(task.id));
  return { piece, duty: piece.duty, block: piece.block, start: tasks[0].start, end: tasks.at(-1).end };
}

/** Marks the legal targets of the chosen work, unless the choice has moved on by the time they come. */
export async function findTargets() {
  const { choice } = desk;
  if (!choice.work || desk.targets) return false;
  const found = await post("api/targets", { day: store.day.name, work: choice.work }).catch((error) => {
    if (choice === desk.choice) say(error.message, true);
  });
  if (!found || choice !== desk.choice) return false;
  desk.targets = { ...found, duties: new Map(Object.entries(found.duties)) };
  return true;
}

export function workMove(work, target) {
  const part = partOf(work);
  if (!part || target === (part.duty ?? OPEN)) return null;
  if (target === NEW) return [`Make a duty of ${period(part)}`, { edit: "NewDuty", work }];
  if (target === OPEN) return [`Leave ${period(part)} open`, { edit: "MoveWork", work, to: null }];
  return [`Move ${period(part)} to duty ${target.id}`, { edit: "MoveWork", work, to: target.id }];
}

export function workSwap(work, other) {
  const [own, theirs] = [partOf(work), partOf(other)];
  if (!own || !theirs || own.duty === theirs.duty) return null;
  const name = (part) => `${period(part)} of ${part.duty ? `duty ${part.duty.id}` : "the open work"}`;
  return [`Swap ${name(own)} with ${name(theirs)}`, { edit: "SwapWork", work, other }];
}

export function tripMove(block, leg, target, isSwap) {
  if (target.id === block || (isSwap && target === NEW_BLOCK)) return null;
  if (isSwap) {
    return [`Swap the tails of blocks ${block} and ${target.id} from ${clock(leg.start)}`,
      { edit: "SwapTails", block, other: target.id, at: leg.start }];
  }
  return [`Move the ${clock(leg.start)} trip to ${target === NEW_BLOCK ? "a new block" : `block ${target.id}`}`,
    { edit: "MoveTrip", trip: leg.trip, to: target.id ?? null }];
}

/** Makes a [label, record] from above. */
export const make = (move) => move && edit(move[0], move[1]);
