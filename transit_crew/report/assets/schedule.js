// Duties above blocks, on one time axis. Choosing a duty shows its pieces on the blocks.

import { remember } from "./address.js";
import { paddle } from "./cards.js";
import { KINDS, LEFTOVER, ROUTE_COLOURS, kindOf, makeFilter } from "./data.js";
import { button, clamp, duration, empty, groupBy, html, legend, naturally, number, period, plural, setChildren } from "./dom.js";
import { Gantt, TimeWindow } from "./gantt.js";

const within = (time) => (span) => time != null && span.start <= time && time <= span.end;

function paintMove(day, chart, move) {
  const kind = kindOf(move);
  if (move.kind === "trip") chart.bar(move, day.routeColour(move.route), { text: day.route(move.route) });
  else if (move.end > move.start) chart.bar(move, kind.colour, kind);
}

function describeMove(day, move) {
  return [`${day.what(move)} · ${period(move)}`, day.where(move), move.trip && `Trip ${move.trip}`];
}

function dutyRows(day, state) {
  return {
    paint(duty, chart) {
      if (duty === state.duty) chart.highlight();
      for (const event of duty.events()) paintMove(day, chart, event);
      chart.label(duty.id, duty === state.duty);
    },
    describe(duty, time) {
      const event = duty.events().find(within(time));
      return [
        ...(event ? [...describeMove(day, event), event.block && `Block ${event.block}`] : []),
        `Duty ${duty.id}, ${duty.type}, ${period(duty)}`,
        `Work ${duration(duty.work)}, paid ${duration(duty.paid)}`,
      ];
    },
    pick: (duty) => state.choose(duty === state.duty ? null : duty),
  };
}

function vehicleRows(day, state) {
  const piecesOn = (block) => day.piecesByBlock.get(block.id) ?? [];
  const isChosen = (piece) => state.duty && piece.duty === state.duty;
  return {
    paint({ id, blocks }, chart) {
      const pieces = blocks.flatMap(piecesOn);
      const chosen = pieces.filter(isChosen);
      if (chosen.length) chart.highlight();
      chart.pen.globalAlpha = state.duty ? 0.35 : 1;
      blocks.forEach((block, at) => {
        chart.bar(block, KINDS.get("layover").colour);
        for (const leg of block.legs) paintMove(day, chart, leg);
        if (block.id !== id) chart.caption(block.id, block.start, blocks[at - 1]?.end ?? -Infinity);
      });
      for (const piece of chosen) {
        chart.outline(piece, "#16212e");
        for (const event of state.duty.events()) {
          if (piece.start <= event.start && event.end <= piece.end) paintMove(day, chart, event);
        }
      }
      for (const piece of pieces) if (!piece.duty) chart.outline(piece, LEFTOVER);
      chart.label(id, chosen.length > 0);
    },
    describe({ id, blocks }, time) {
      const block = blocks.find(within(time));
      if (!block) return [`Vehicle ${id}`, ...blocks.map((each) => `Block ${each.id}, ${period(each)}`)];
      const [leg, piece] = [block.legs.find(within(time)), piecesOn(block).find(within(time))];
      return [
        ...(leg ? describeMove(day, leg) : ["Layover"]),
        `Block ${block.id}, vehicle ${id}, from ${day.place(block.depot)}`,
        piece && (piece.duty ? `Duty ${piece.duty.id}, ${period(piece)}` : `Leftover: ${piece.reason}`),
      ];
    },
    pick: (vehicle, time) => state.choose(vehicle?.blocks.flatMap(piecesOn).find(within(time))?.duty, vehicle),
  };
}

function scheduleKey(day) {
  const colour = (kind) => KINDS.get(kind).colour;
  const entries = [
    ["Trip, by route", `linear-gradient(90deg, ${ROUTE_COLOURS[0]} 50%, ${ROUTE_COLOURS[1]} 50%)`],
    ["Empty running", colour("deadhead")], ["Layover", colour("layover")], ["Signing", colour("sign_on")],
    ["Travel", colour("travel")], ["Paid break", colour("break")],
    ["Unpaid break", `linear-gradient(#0000 40%, ${colour("unpaid_break")} 40% 60%, #0000 60%)`],
  ];
  return legend(day.leftovers.length ? [...entries, ["Leftover (outline)", LEFTOVER]] : entries);
}

export function schedule(day, view, place) {
  const vehicles = [...groupBy([...day.blocks].sort((a, b) => a.start - b.start), (block) => block.vehicle)]
    .map(([id, blocks]) => ({ id, blocks })).sort((a, b) => naturally(a.id, b.id));
  const state = { duty: null, choose };
  const times = new TimeWindow(day);
  const duties = new Gantt("Duties through the day", times, dutyRows(day, state));
  const blocks = new Gantt("Blocks through the day", times, vehicleRows(day, state));
  const filter = makeFilter(day, applyFilter);
  const [dutyCount, blockCount] = [html("small", { id: "duty-count" }), html("small", { id: "block-count" })];
  const details = html("aside", { class: "card", "aria-live": "polite" });
  let shownVehicles = vehicles;

  /** The duty's vehicles move to the top, so that all its pieces are in sight at once. */
  function choose(duty, clickedVehicle) {
    state.duty = duty;
    const used = new Set(duty?.pieces.map((piece) => piece.block));
    const own = new Set(vehicles.filter((vehicle) => vehicle.blocks.some((block) => used.has(block.id))));
    blocks.show([...own, ...shownVehicles.filter((vehicle) => !own.has(vehicle))]);
    blocks.reveal(duty ? blocks.rows[0] : clickedVehicle);
    duties.reveal(duty);
    setChildren(details, duty ? paddle(day, duty) : empty("Click a duty to see its pieces on the blocks, or a block to find its driver."));
    remember({ duty: duty?.id });
  }

  function applyFilter() {
    duties.show(day.duties.filter(filter.hasDuty));
    shownVehicles = vehicles.filter((vehicle) => vehicle.blocks.some(filter.hasBlock));
    dutyCount.textContent = `${number(duties.rows.length)} of ${number(day.duties.length)}`;
    blockCount.textContent = `on ${number(shownVehicles.length)} of ${plural(vehicles.length, "vehicle")}`;
    choose(duties.rows.includes(state.duty) ? state.duty : null);
  }

  duties.node.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) event.preventDefault();
    if (step) choose(duties.rows[clamp(duties.rows.indexOf(state.duty) + step, 0, duties.rows.length - 1)]);
    if (event.key === "Escape") choose(null);
  });
  setChildren(view,
    html("div", { class: "toolbar" }, filter.controls, html("span", { class: "spacer" }),
      html("span", { class: "note" }, "Ctrl + wheel zooms, dragging pans"),
      button("+", "Zoom in", () => times.zoom(1.6)), button("−", "Zoom out", () => times.zoom(1 / 1.6)),
      button("Fit", "Show the whole day", () => times.fit())),
    html("div", { class: "schedule" },
      html("div", { class: "stack" },
        html("section", { class: "card" }, html("h2", {}, "Duties", dutyCount), duties.node),
        html("section", { class: "card" }, html("h2", {}, "Blocks", blockCount), blocks.node),
        scheduleKey(day)),
      details));
  state.duty = day.dutiesById.get(place.get("duty"));
  applyFilter();
  return {};
}
