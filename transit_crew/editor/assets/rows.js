// @ts-check
// The rows of the duty and block charts: how they look, and what a press or a drop on them means.

import { LEFTOVER } from "../../report/assets/day.js";
import { duration, most, period, plural } from "../../report/assets/dom.js";
import { describeMove, paintMove } from "../../report/assets/painting.js";
import {
  NEW, OPEN, amount, chosenTrip, desk, faultsOf, idsOf, isIllegal, partOf, reasonsOf, signed, spanAt, tripMove, tripsOf,
  workMove, workSwap,
} from "./desk.js";
import { store } from "./store.js";

const LABELS = 102;
const [INK, ACCENT, GOOD, WAIVED] = ["#16212e", "#1769c4", "#1c7c3e", "#a97814"];

/** The new-duty row, then the open work in as many rows as keep it from overlapping. */
export function trayRows() {
  const lanes = [{ ...OPEN, pieces: /** @type {any[]} */ ([]) }];
  for (const piece of desk.open) {
    const lane = lanes.find(({ pieces }) => !pieces.length || pieces.at(-1).end <= piece.start);
    if (lane) lane.pieces.push(piece);
    else lanes.push({ ...OPEN, pieces: [piece] });
  }
  return [NEW, ...lanes];
}

const targetOf = (row) => (row.label === OPEN.label ? OPEN : row);
const priceOf = (row) => (row === NEW ? desk.targets?.new : desk.targets?.duties.get(row.id));
const tint = (chart, colour) => chart.box(0, chart.top, chart.width, 21, colour);
const messages = (kind, id) => faultsOf(kind, id).map((fault) => (fault.waiver ? "Waived: " : "") + fault.message);
const movesOf = (block) => [...block.legs, ...block.charges ?? []];
const neighbour = (items, at, by) => items[at < 0 ? (by > 0 ? 0 : items.length - 1) : at + by];

/** Badges stand beside the row's name if there is room, so that they hide no work. */
function paintLabel(chart, kind, row, isChosen, price) {
  const name = row.label ?? row.id;
  chart.label(name, isChosen);
  const isBad = isIllegal(kind, row.id);
  const badges = [isBad && ["illegal", LEFTOVER], price && [signed(price.cost), GOOD], row.isLocked && ["locked", "#5a6878"],
    !isBad && faultsOf(kind, row.id).length && ["waived", WAIVED]].filter(Boolean);
  let free = Math.min(chart.pen.measureText(name).width + 10, LABELS);
  for (const [text, colour] of badges) {
    const width = chart.pen.measureText(text).width + 6;
    const left = Math.max(free, free + width > LABELS ? LABELS : LABELS - width);
    chart.box(left, chart.top + 4, width, 14, colour);
    chart.write(text, left + 3, chart.top + 11, "#fff", "left");
    free = left + width + 2;
  }
}

function paintOpen(chart, piece) {
  for (const leg of desk.blocks.get(piece.block)?.legs ?? []) {
    const [start, end] = [Math.max(leg.start, piece.start), Math.min(leg.end, piece.end)];
    if (start < end) paintMove(desk.names, chart, { ...leg, start, end });
  }
  chart.outline(piece, LEFTOVER);
}

function paintDuty(row, chart) {
  const part = partOf(desk.choice.work);
  const price = priceOf(row);
  const driven = chosenTrip() && spanAt(desk.piecesByBlock.get(desk.choice.block) ?? [], chosenTrip().start);
  if (isIllegal("duty", row.id)) tint(chart, "#d92d3524");
  else if (price) tint(chart, "#2c8a5530");
  if ((desk.chosen.has(row.id) && !isIllegal("duty", row.id)) || desk.drag?.row === row) chart.highlight();
  if (desk.drag && desk.targets && !price && row.id && row !== part?.duty) chart.pen.globalAlpha = 0.4;
  for (const move of row.events ?? []) paintMove(desk.names, chart, move);
  for (const piece of row.pieces ?? []) {
    if (!row.id) paintOpen(chart, piece);
    else chart.box(chart.x(piece.start), chart.top + 19, chart.x(piece.end) - chart.x(piece.start) - 1, piece.isLocked ? 3 : 1, INK);
    if (part && piece.tasks[0] === part.piece.tasks[0]) chart.outline(part, INK);
  }
  if (driven?.duty === row) chart.outline(chosenTrip(), INK);
  if (part && desk.drag?.row === row) {
    chart.bar(part, "#1769c488");
    chart.outline(desk.drag.other ?? part, ACCENT);
  }
  if (!row.id && !row.pieces?.length && !desk.drag && !price) {
    chart.write(row === NEW ? "Drop work here to make a duty of it" : "None. Drop work here to leave it open", 110, chart.top + 11, "#76838f", "left");
  }
  paintLabel(chart, "duty", row, desk.chosen.has(row.id), price);
}

/** With Shift, from the task at this time to the end of the piece. */
const workAt = (piece, time, keys) =>
  piece.tasks.filter((task) => !keys.shiftKey || time === null || task.end > time).map((task) => task.id);

function dropWork({ work }, row, time, keys) {
  const part = partOf(work);
  if (keys.altKey && part) {
    const overlap = (piece) => Math.min(piece.end, part.end) - Math.max(piece.start, part.start);
    const pieces = row.pieces ?? [];
    const under = spanAt(pieces, time);
    const piece = under ?? pieces.find((each) => overlap(each) === most(pieces, overlap));
    const other = piece && workAt(piece, under ? time : null, keys);
    return { move: workSwap(work, other), other: partOf(other), notes: [] };
  }
  const [target, price] = [targetOf(row), priceOf(row)];
  const verdict = price ? `Legal. Cost ${signed(price.cost)}, pay ${signed(price.pay)}` : row.isLocked ? "It is locked." : "Not legal there.";
  const notes = [target !== OPEN && desk.targets && verdict, desk.targets?.source, row.pieces?.length && "Hold Alt to swap."];
  return { move: workMove(work, target), notes };
}

export const dutyRules = {
  paint: paintDuty,
  drop: dropWork,
  canDrag: (choice) => Boolean(choice.work),
  isCurrent: (row) => (row.id ? row.id === desk.choice.duty : row.pieces?.includes(partOf(desk.choice.work)?.piece)),
  hint: () => ["Drop it on another row", desk.targets && `${plural(desk.targets.duties.size, "duty", "duties")} can legally take it.`, "Esc cancels."],
  describe(row, time) {
    const piece = spanAt(row.pieces ?? [], time);
    const move = spanAt(row.events ?? [], time);
    const about = piece && `Piece ${period(piece)} on block ${piece.block}${piece.isLocked ? ", locked" : ""}`;
    if (!row.id) return piece && [about, desk.names.where(piece), ...reasonsOf([spanAt(piece.tasks, time)?.id])];
    return [`Duty ${row.id} · ${row.type} · ${period(row)}`, `Paid ${duration(row.paid)} · pay ${amount(row.pay)}`, about,
      ...move ? describeMove(desk.names, move) : [], ...messages("duty", row.id)];
  },
  grab(row, time, keys) {
    const piece = spanAt(row.pieces ?? [], time) ?? (!row.id && time === null ? row.pieces?.[0] : undefined);
    if (!piece) return { duty: row.id };
    const isInPart = !keys.shiftKey && desk.choice.work?.includes(spanAt(piece.tasks, time)?.id);
    return { duty: row.id, work: isInPart ? desk.choice.work : workAt(piece, time, keys) };
  },
  step: (by) => stepThrough(desk.duties.get(desk.choice.duty)?.pieces ?? [], desk.choice.duty, by),
};
export const trayRules = { ...dutyRules, step: (by) => stepThrough(desk.open, undefined, by) };

function stepThrough(pieces, duty, by) {
  const piece = neighbour(pieces, pieces.findIndex((each) => idsOf(each).includes(desk.choice.work?.[0])), by);
  return piece && { duty, work: idsOf(piece) };
}

export const blockRules = {
  canDrag: (choice) => Boolean(choice.trip && store.state.canEditBlocks),
  isCurrent: (row) => row.id === desk.choice.block,
  hint: () => ["Drop it on another block", "Hold Alt to swap the tails. Esc cancels."],
  grab: (row, time) => ({ block: row.id, trip: spanAt(tripsOf(row), time)?.trip }),
  drop: ({ block }, row, _time, keys) =>
    ({ move: tripMove(block, chosenTrip(), row, keys.altKey), notes: [!keys.altKey && row.id && "Hold Alt to swap the tails."] }),
  step(by) {
    const { block, trip } = desk.choice;
    const trips = block ? tripsOf(desk.blocks.get(block)) : [];
    const leg = neighbour(trips, trips.findIndex((each) => each.trip === trip), by);
    return leg && { block, trip: leg.trip };
  },
  describe(row, time) {
    const [leg, piece] = [spanAt(movesOf(row), time), spanAt(desk.piecesByBlock.get(row.id) ?? [], time)];
    return row.id && [`Block ${row.id} · ${period(row)}`, ...leg ? describeMove(desk.names, leg) : [],
      piece && (piece.duty ? `Duty ${piece.duty.id}` : "Open work"), ...messages("block", row.id)];
  },
  paint(row, chart) {
    const [leg, isChosen] = [chosenTrip(), Boolean(row.id) && row.id === desk.choice.block];
    if (isIllegal("block", row.id)) tint(chart, "#d92d3524");
    if (isChosen || desk.drag?.row === row) chart.highlight();
    for (const each of movesOf(row)) paintMove(desk.names, chart, each);
    for (const piece of desk.piecesByBlock.get(row.id) ?? []) {
      if (!piece.duty) chart.outline(piece, LEFTOVER);
      else if (desk.chosen.has(piece.duty.id)) chart.outline(piece, INK);
    }
    if (leg && isChosen) chart.outline(leg, INK);
    if (leg && desk.drag?.row === row) chart.outline(leg, ACCENT);
    paintLabel(chart, "block", row, isChosen);
  },
};
