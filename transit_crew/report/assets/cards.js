// @ts-check
// Duty cards: each driver's paddle. postings/paddles.py gives what the duty's own events do not say.

import { makeFilter, plan } from "./data.js";
import { kindOf } from "./day.js";
import { clock, duration, groupBy, html, number, setChildren } from "./dom.js";
import { inBatches, postedHeading, printAlone, printButton } from "./printing.js";

// Rounded as postings/wording.py explains.
const postedTime = (time) => clock(Math.floor(time / 60) * 60);
const releaseTime = (time) => clock(Math.ceil(time / 60) * 60);

const paddleIndexes = new WeakMap();

function paddleIndex(day) {
  if (!paddleIndexes.has(day)) {
    const { profiles, reliefs, ways, notes, standby } = day.raw.paddles;
    const changes = reliefs.map(([block, off, left, on, taken, isMidTrip]) => ({ block, off, left, on, taken, isMidTrip }));
    paddleIndexes.set(day, {
      blocks: new Map(day.blocks.map((block) => [block.id, block])),
      profiles: new Map(profiles),
      reliefs: groupBy(changes, (change) => change.block),
      ways: new Map(ways),
      notes: groupBy(notes, ([id]) => id),
      standby: new Set(standby),
    });
  }
  return paddleIndexes.get(day);
}

/** The headsign, and the times and stops of the part of the trip that this driver works. */
function tripPoints(day, event) {
  const { blocks, profiles } = paddleIndex(day);
  const trips = blocks.get(event.block)?.legs.filter((leg) => leg.trip) ?? [];
  const at = trips.findIndex((leg) => leg.trip === event.trip);
  const ends = [[event.start, day.place(event.from)], [event.end, day.place(event.to)]];
  if (at < 0) return { sign: "", points: ends };
  const trip = trips[at];
  const [pattern, ...offsets] = plan.postings.profiles[profiles.get(event.block)[at]];
  const [sign, ...names] = plan.postings.patterns[pattern];
  const between = offsets.map((offset, index) => [trip.start + offset, names[index]])
    .filter(([time]) => (event.start === trip.start || time > event.start) && (event.end === trip.end || time < event.end));
  return { sign: sign || day.place(trip.to), points: [ends[0], ...between, ends[1]] };
}

const otherDuty = (ids) => (ids.length ? `duty ${ids.join(" and ")}` : "an open piece (ask the depot who drives it)");

function takingOver(day, duty, piece) {
  const { reliefs, standby } = paddleIndex(day);
  const place = day.place(piece.from);
  if (standby.has(piece.block)) return `Stand by at ${place}, without a bus.`;
  const change = reliefs.get(piece.block)?.find(({ on, taken }) => taken === piece.start && on.includes(duty.id));
  if (!change) {
    const isOwn = duty.pieces.some((other) => other !== piece && other.block === piece.block && other.end <= piece.start);
    return isOwn ? `Take the same bus again at ${place}.` : `Take the bus from ${place}.`;
  }
  if (change.left < change.taken) return `Take the bus that ${otherDuty(change.off)} parked at ${place} at ${postedTime(change.left)}.`;
  return `Relieve ${otherDuty(change.off)} at ${place}${change.isMidTrip ? ", in mid-trip" : ""}.`;
}

function leavingBus(day, duty, piece) {
  const { reliefs, standby } = paddleIndex(day);
  const place = day.place(piece.to);
  if (standby.has(piece.block)) return "Standby ends.";
  const change = reliefs.get(piece.block)?.find(({ off, left }) => left === piece.end && off.includes(duty.id));
  if (!change) {
    const next = duty.pieces.find((other) => other !== piece && other.block === piece.block && other.start >= piece.end);
    return `Park the bus at ${place}.${next ? ` You take it again at ${postedTime(next.start)}.` : ""}`;
  }
  if (change.left < change.taken) return `Park the bus at ${place} for ${otherDuty(change.on)}, which takes it at ${postedTime(change.taken)}.`;
  return `Hand the bus over to ${otherDuty(change.on)} at ${place}${change.isMidTrip ? ", in mid-trip" : ""}.`;
}

const paddleRow = (kind, time, ...what) => html("tr", { class: kind }, html("td", {}, time), html("td", {}, ...what));

function eventRow(day, event, way) {
  const [from, to, name] = [day.place(event.from), day.place(event.to), kindOf(event).name];
  const [start, end] = [postedTime(event.start), postedTime(event.end)];
  if (event.kind === "sign_on") return paddleRow("", start, html("b", {}, name), ` at ${from}`);
  if (event.kind === "sign_off") return paddleRow("", releaseTime(event.end), html("b", {}, name), ` at ${to}`);
  if (event.kind === "trip") {
    const { sign, points } = tripPoints(day, event);
    return paddleRow("", start, html("b", {}, day.what(event), sign && ` · ${sign}`),
      html("ol", {}, points.map(([time, stop]) => html("li", {}, html("b", {}, postedTime(time)), " ", html("span", {}, stop)))));
  }
  if (event.kind === "handover") return paddleRow("", start, html("b", {}, `Be at ${from}`), " for the handover");
  const isRest = event.kind.endsWith("break");
  const stays = isRest || event.kind === "wait" || event.from === event.to;
  return paddleRow(isRest && "rest", start, html("b", {}, way ?? name),
    stays ? ` at ${from}, until ${end}` : ` from ${from} to ${to}, arriving ${end}`);
}

function pieceRows(day, duty, piece) {
  const vehicle = day.vehicles.get(piece.block) ?? piece.block;
  const bus = `Block ${piece.block}${vehicle === piece.block ? "" : `, vehicle ${vehicle}`}`;
  return [
    html("tr", { class: "piece" }, html("th", { colspan: 2 }, `${bus} · ${postedTime(piece.start)}–${postedTime(piece.end)}`)),
    paddleRow("change taking", postedTime(piece.start), takingOver(day, duty, piece)),
  ];
}

/** A charge is on the card of whoever last took the bus before it, also if it starts after they have left. */
function chargesOf(day, piece) {
  const later = day.piecesByBlock.get(piece.block).map((other) => other.start).filter((start) => start > piece.start);
  const until = Math.min(...later);
  return (paddleIndex(day).blocks.get(piece.block)?.charges ?? []).filter(({ start }) => piece.start <= start && start < until);
}

function chargeRow(day, charge, piece) {
  const from = charge.start > piece.end ? ` from ${postedTime(charge.start)}` : "";
  return paddleRow("", postedTime(Math.min(charge.start, piece.end)), html("b", {}, "Charge"),
    ` at ${day.place(charge.from)}${from} until ${postedTime(charge.end)}, ${number(charge.kwh)} kWh`);
}

function paddleRows(day, duty) {
  const [pieces, ways] = [[...duty.pieces], [...paddleIndex(day).ways.get(duty.id) ?? []]];
  const rows = [];
  let piece = null;
  let charges = [];
  const chargeBefore = (time) => {
    while (charges[0]?.start < time) rows.push(chargeRow(day, charges.shift(), piece));
  };
  for (const event of duty.events()) {
    const isNext = event.block && pieces[0]?.block === event.block && pieces[0].start <= event.start;
    if (piece && (isNext || event.block !== piece.block || event.end > piece.end)) {
      chargeBefore(Infinity);
      rows.push(paddleRow("change leaving", postedTime(piece.end), leavingBus(day, duty, piece)));
      piece = null;
    }
    if (isNext) {
      rows.push(...pieceRows(day, duty, (piece = pieces.shift())));
      charges = chargesOf(day, piece);
    }
    chargeBefore(event.start);
    if (event.kind !== "layover" && event.kind !== "charge") rows.push(eventRow(day, event, event.kind === "travel" ? ways.shift() : null));
  }
  return rows;
}

export function paddle(day, duty) {
  const figures = [
    ["Sign on", postedTime(duty.start)], ["Sign off", releaseTime(duty.end)], ["Spread", duration(duty.end - duty.start)],
    ["Driving", duration(duty.driving)], ["Work", duration(duty.work)], ["Paid", duration(duty.paid)],
  ];
  const title = [`Duty ${duty.id}`, duty.type !== "duty" && html("span", { class: "badge" }, duty.type)];
  const notes = paddleIndex(day).notes.get(duty.id) ?? [];
  const print = html("button", { type: "button", onclick: () => printAlone(paddle(day, duty)) }, "Print this card");
  return html("article", { class: "card paddle posted" }, print,
    html("table", {},
      html("thead", {}, postedHeading(2, title, [day.name, day.place(duty.depot)], day.raw.paddles.valid)),
      html("tbody", {},
        html("tr", {}, html("td", { colspan: 2, class: "about" },
          duty.violations.map((text) => html("p", { class: "alert" }, text)),
          html("dl", {}, figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)))),
          html("p", { class: "note" }, `Pay: ${duty.pay.map(([item, seconds]) => `${item} ${duration(seconds)}`).join(" · ")}`),
          notes.map(([, text]) => html("p", {}, text)))),
        paddleRows(day, duty))));
}

export function dutyCards(day, view) {
  const list = html("div", { class: "stack" });
  const filter = makeFilter(day, () => batches.refresh());
  const toolbar = html("div", { class: "toolbar" }, filter.controls, html("span", { class: "spacer" }), printButton("Print these cards"));
  const chosen = () => {
    const typed = filter.query();
    const exact = day.dutiesById.get(typed) ?? day.duties.find((duty) => duty.id.toLowerCase() === typed.toLowerCase());
    return exact ? [exact] : day.duties.filter(filter.hasDuty);
  };
  setChildren(view, toolbar, list);
  const batches = inBatches(list, 12, chosen, (duties) => html("div", { class: "paddles" }, duties.map((duty) => paddle(day, duty))));
  return batches;
}
