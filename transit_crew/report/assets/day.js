// @ts-check
// One day type, unpacked from what page_data.py wrote. Events are read when they are first drawn.

import { HOUR, groupBy, least, most, naturally, once, sum } from "./dom.js";

export const ROUTE_COLOURS = [
  "#2f74c8", "#14897f", "#7a5bc7", "#c9602b", "#b8487f", "#1b87ad",
  "#5f8a22", "#4f5fbd", "#a97814", "#9a4fb0", "#2c8a55", "#96604a",
];
export const KINDS = new Map([
  ["trip", { name: "Trip" }],
  ["extra", { name: "Extra work", colour: "#8a7b5c" }],
  ["pull_out", { name: "Pull-out", colour: "#3d4a59" }],
  ["pull_in", { name: "Pull-in", colour: "#3d4a59" }],
  ["deadhead", { name: "Deadhead", colour: "#3d4a59" }],
  ["sign_on", { name: "Sign on", colour: "#9aa8b7" }],
  ["sign_off", { name: "Sign off", colour: "#9aa8b7" }],
  ["travel", { name: "Travel", colour: "#f2bd4b" }],
  ["handover", { name: "Handover", colour: "#9aa8b7" }],
  ["layover", { name: "Layover", colour: "#d5dde6" }],
  ["charge", { name: "Charge", colour: "#3fd60f" }],
  ["wait", { name: "Wait", colour: "#d5dde6" }],
  ["break", { name: "Paid break", colour: "#a9dfb9" }],
  ["unpaid_break", { name: "Unpaid break", colour: "#9aa8b7", isThin: true }],
]);
export const LEFTOVER = "#d92d35";
export const kindOf = (move) => KINDS.get(move.kind) ?? { name: move.kind, colour: "#8a7b5c" };

export class Day {
  constructor(raw) {
    this.raw = raw;
    this.name = raw.name;
    this.placeNames = new Map(raw.placeNames);
    this.routeNames = new Map(raw.routeNames);
    this.colours = new Map([...this.routeNames.keys()].sort(naturally).map((route, at) => [route, at]));
    this.blocks = raw.blocks.map((block) => this.readBlock(block));
    this.hasCharges = this.blocks.some((block) => block.charges.length);
    this.vehicles = new Map(this.blocks.map((block) => [block.id, block.vehicle]));
    this.duties = raw.duties.map((duty) => this.readDuty(duty));
    this.dutiesById = new Map(this.duties.map((duty) => [duty.id, duty]));
    this.leftovers = raw.leftovers.map((piece, at) => ({ ...this.readPiece(piece), reason: raw.reasons[at] }));
    this.pieces = this.duties.flatMap((duty) => duty.pieces);
    this.piecesByBlock = groupBy([...this.pieces, ...this.leftovers], (piece) => piece.block);
    const spans = [...this.blocks, ...this.duties];
    this.start = spans.length ? Math.floor(least(spans, (span) => span.start) / HOUR) * HOUR : 0;
    this.end = Math.max(Math.ceil(most(spans, (span) => span.end) / HOUR) * HOUR, this.start + HOUR);
  }

  readMoves(flat) {
    const { texts } = this.raw;
    /** @type {any[]} */
    const moves = [];
    for (let at = 0, end = 0; at < flat.length; at += 8) {
      const start = end + flat[at + 1];
      end = start + flat[at + 2];
      const [kind, how] = [texts[flat[at]], texts[flat[at + 5]]];
      moves.push({
        kind, start, end, from: texts[flat[at + 3]], to: texts[flat[at + 4]],
        block: texts[flat[at + 7]], route: "", trip: "",
        ...(kind === "travel" ? { mode: how, ride: texts[flat[at + 6]] } : { route: how, trip: texts[flat[at + 6]] }),
      });
    }
    return moves;
  }

  readPiece([block, start, end, from, to]) {
    const { texts } = this.raw;
    return { block: texts[block], start, end, from: texts[from], to: texts[to] };
  }

  readBlock([id, vehicle, depot, flat, ...plugged]) {
    const legs = this.readMoves(flat);
    const [start, end] = [legs[0]?.start ?? 0, legs.at(-1)?.end ?? 0];
    const { texts } = this.raw;
    const charges = plugged.map(([place, from, until, kwh]) =>
      ({ kind: "charge", start: from, end: until, from: texts[place], to: texts[place], kwh }));
    return { id, vehicle: vehicle || id, depot: texts[depot], legs, charges, start, end };
  }

  readDuty([id, type, depot, start, end, work, driving, platform, cost, items, pieces, flat, violations, payAmount]) {
    const { texts } = this.raw;
    const pay = items.map(([item, seconds]) => [texts[item], seconds]);
    const duty = {
      id, type: texts[type], depot: texts[depot], start, end, work, driving, platform, cost, pay, violations,
      payAmount, paid: sum(pay, (item) => item[1]), pieces, events: once(() => this.readMoves(flat)),
    };
    duty.pieces = pieces.map((piece) => ({ ...this.readPiece(piece), duty }));
    return duty;
  }

  place(id) {
    return this.placeNames.get(id) || id;
  }

  route(id) {
    return this.routeNames.get(id) || id;
  }

  routeColour(id) {
    if (!this.colours.has(id)) this.colours.set(id, this.colours.size);
    return ROUTE_COLOURS[(this.colours.get(id) ?? 0) % ROUTE_COLOURS.length];
  }

  what(move) {
    if (move.mode) return move.ride ? `Travel (ride trip ${move.ride})` : `Travel (${move.mode})`;
    return move.kind === "trip" && move.route ? `Route ${this.route(move.route)}` : kindOf(move).name;
  }

  where(move) {
    const [from, to] = [this.place(move.from), this.place(move.to)];
    return from === to ? from : `${from} → ${to}`;
  }
}
