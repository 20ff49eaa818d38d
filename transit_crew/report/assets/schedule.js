// Duties above blocks, on one time axis. Choosing a duty shows its pieces on the blocks.

import { keptInAddress, link, remember } from "./address.js";
import { paddle } from "./cards.js";
import { driversOf, makeFilter, plan } from "./data.js";
import { KINDS, LEFTOVER } from "./day.js";
import { button, clamp, duration, empty, groupBy, html, naturally, number, period, plural, select, setChildren, shortDate } from "./dom.js";
import { dutyColumns, sortDuties } from "./duty_table.js";
import { Gantt, TimeWindow } from "./gantt.js";
import { describeMove, paintMove, scheduleKey } from "./painting.js";

const within = (time) => (span) => time != null && span.start <= time && time <= span.end;

function driverLine(day, duty) {
  const names = driversOf(day, duty).map(({ name }) => name);
  return names.length > 0 && `Driver ${names.slice(0, 3).join(", ")}${names.length > 3 ? ` and ${names.length - 3} more` : ""}`;
}

function driverList(day, duty) {
  return html("ul", { class: "drivers" }, driversOf(day, duty).map(({ id, name, dates }) =>
    html("li", {}, id ? ["Driver ", html("a", { href: link({ view: "roster", driver: id }) }, name)] : html("b", {}, "No driver"),
      html("span", { class: "note" }, ` ${dates.slice(0, 5).map(shortDate).join(", ")}`, dates.length > 5 && ` and ${dates.length - 5} more`))));
}

function leftoverDetails(day, task) {
  return [
    html("h3", {}, `Leftover on block ${task.block}`),
    html("p", { class: "note" }, `${period(task)} · ${day.where(task)}`),
    html("p", { class: "alert" }, task.reason),
  ];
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
        driverLine(day, duty),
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
      const isMarked = chosen.length > 0 || pieces.includes(state.leftover);
      if (isMarked) chart.highlight();
      chart.pen.globalAlpha = state.duty ? 0.35 : 1;
      blocks.forEach((block, at) => {
        chart.bar(block, KINDS.get("layover").colour);
        for (const move of [...block.legs, ...block.charges]) paintMove(day, chart, move);
        if (block.id !== id) chart.caption(block.id, block.start, Math.max(blocks[at - 1]?.end ?? -Infinity, blocks[at - 1]?.charges.at(-1)?.end ?? -Infinity));
      });
      for (const piece of chosen) {
        chart.outline(piece, "#16212e");
        for (const event of state.duty.events()) {
          if (piece.start <= event.start && event.end <= piece.end) paintMove(day, chart, event);
        }
        for (const charge of blocks.flatMap((block) => block.charges)) {
          if (piece.start <= charge.start && charge.end <= piece.end) paintMove(day, chart, charge);
        }
      }
      for (const piece of pieces) if (!piece.duty) chart.outline(piece, LEFTOVER);
      chart.label(id, isMarked);
    },
    describe({ id, blocks }, time) {
      const block = blocks.find(within(time));
      const charge = blocks.flatMap((each) => each.charges).find(within(time));
      if (!block && charge) return [...describeMove(day, charge), `Vehicle ${id}`];
      if (!block) return [`Vehicle ${id}`, ...blocks.map((each) => `Block ${each.id}, ${period(each)}`)];
      const [leg, piece] = [block.legs.find(within(time)) ?? charge, piecesOn(block).find(within(time))];
      return [
        ...(leg ? describeMove(day, leg) : ["Layover"]),
        `Block ${block.id}, vehicle ${id}, from ${day.place(block.depot)}`,
        piece && (piece.duty ? `Duty ${piece.duty.id}, ${period(piece)}` : `Leftover: ${piece.reason}`),
        piece?.duty && driverLine(day, piece.duty),
      ];
    },
    pick(vehicle, time) {
      const piece = vehicle?.blocks.flatMap(piecesOn).find(within(time));
      state.choose(piece?.duty, piece?.duty ? null : piece, vehicle);
    },
  };
}

export function schedule(day, view, place) {
  const vehicles = [...groupBy([...day.blocks].sort((a, b) => a.start - b.start), (block) => block.vehicle)]
    .map(([id, blocks]) => ({ id, blocks })).sort((a, b) => naturally(a.id, b.id));
  const state = { duty: null, leftover: null, choose };
  const times = new TimeWindow(day);
  const duties = new Gantt("Duties through the day", times, dutyRows(day, state));
  const blocks = new Gantt("Blocks through the day", times, vehicleRows(day, state));
  const filter = makeFilter(day, applyFilter, () => choose(duties.rows[0]));
  const columns = dutyColumns(day, plan.costUnit);
  const order = keptInAddress("order", select("Order", columns.map(({ key, title }) => [key, `By ${title.toLowerCase()}`]), applyFilter));
  if (!place.has("order")) order.value = "start";
  const [dutyCount, blockCount] = [html("small", { id: "duty-count" }), html("small", { id: "block-count" })];
  const details = html("aside", { class: "card", "aria-live": "polite" });
  const paper = html("div", { class: "paper" });
  let shownVehicles = vehicles;

  /** The vehicles of the duty or the leftover move to the top, so that all its pieces are in sight at once. */
  function choose(duty, leftover, clickedVehicle) {
    Object.assign(state, { duty, leftover });
    const used = new Set(duty ? duty.pieces.map((piece) => piece.block) : [leftover?.block]);
    const own = new Set(vehicles.filter((vehicle) => vehicle.blocks.some((block) => used.has(block.id))));
    blocks.show([...own, ...shownVehicles.filter((vehicle) => !own.has(vehicle))]);
    blocks.reveal(own.size ? blocks.rows[0] : clickedVehicle);
    duties.reveal(duty);
    const about = duty ? [driverList(day, duty), paddle(day, duty)] : leftover && leftoverDetails(day, leftover);
    details.classList.toggle("chosen", Boolean(about));
    setChildren(details, about ? [button("×", "Close", () => choose(null)), about]
      : empty("Click a duty to see its pieces on the blocks, or a block to find its driver."));
    remember({ duty: duty?.id, block: leftover?.block, at: leftover?.start });
  }

  function applyFilter() {
    duties.show(filter.exactFirst(sortDuties(day.duties.filter(filter.hasDuty), columns, order.value)));
    const isExact = (vehicle) => Number(vehicle.blocks.some(filter.isExact));
    shownVehicles = vehicles.filter((vehicle) => vehicle.blocks.some(filter.hasBlock)).sort((a, b) => isExact(b) - isExact(a));
    dutyCount.textContent = `${number(duties.rows.length)} of ${number(day.duties.length)}`;
    blockCount.textContent = `on ${number(shownVehicles.length)} of ${plural(vehicles.length, "vehicle")}`;
    duties.node.scrollTop = blocks.node.scrollTop = 0;
    choose(duties.rows.includes(state.duty) ? state.duty : null, state.leftover);
  }

  function beforePrint() {
    const { duty } = state;
    state.duty = null; // or the other blocks would be printed pale
    const sheets = (title, pages) => pages.map((canvas, at) =>
      html("section", {}, html("h2", {}, `${title} · ${day.name} · ${at + 1} of ${pages.length}`), canvas, scheduleKey(day)));
    setChildren(paper, sheets("Duties", duties.pages()), sheets("Blocks", blocks.pages(shownVehicles)));
    state.duty = duty;
  }

  duties.node.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) event.preventDefault();
    if (step) choose(duties.rows[clamp(duties.rows.indexOf(state.duty) + step, 0, duties.rows.length - 1)]);
    if (event.key === "Escape") choose(null);
  });
  setChildren(view,
    html("div", { class: "toolbar" }, filter.controls, order, html("span", { class: "spacer" }),
      button("+", "Zoom in (Ctrl and the wheel)", () => times.zoom(1.6)), button("−", "Zoom out", () => times.zoom(1 / 1.6)),
      button("Fit", "Show the whole day", () => times.fit())),
    html("div", { class: "schedule" },
      html("div", { class: "stack" },
        html("section", { class: "card" }, html("h2", {}, "Duties", dutyCount), duties.node),
        html("section", { class: "card" }, html("h2", {}, "Blocks", blockCount), blocks.node),
        scheduleKey(day)),
      details),
    paper);
  state.duty = day.dutiesById.get(place.get("duty"));
  state.leftover = day.leftovers.find((task) => task.block === place.get("block") && String(task.start) === place.get("at"));
  applyFilter();
  return { beforePrint, refresh: () => setChildren(paper) };
}
