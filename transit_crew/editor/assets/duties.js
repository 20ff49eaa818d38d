// @ts-check
// The Duties tab: the charts or the table, with the side panel.

import { button, card, html, plural, select, setChildren } from "../../report/assets/dom.js";
import { dutyColumns, dutyTable, sortDuties } from "../../report/assets/duty_table.js";
import { TimeWindow } from "../../report/assets/gantt.js";
import { scheduleKey } from "../../report/assets/painting.js";
import { NEW_BLOCK, choose, chosenTrip, desk, faultsOf, findTargets, isIllegal, partOf, readDay, spanAt } from "./desk.js";
import { details, drawTargets, violationList } from "./details.js";
import { DragChart } from "./dragging.js";
import { blockRules, dutyRules, trayRows, trayRules } from "./rows.js";
import { solvePanel } from "./solve.js";
import { onChange, settings, store } from "./store.js";

const TRAY = { row: 22, rows: 4 };
const PAUSE = 150; // so that arrow keys run through pieces without a question to the server for each

function matches(duty, words) {
  if (!words.length) return true;
  const { names } = desk;
  const text = [duty.id, duty.type, names.place(duty.depot), isIllegal("duty", duty.id) && "illegal", duty.isLocked && "locked",
    faultsOf("duty", duty.id).some((fault) => fault.waiver) && "waived", ...duty.pieces.map((piece) => piece.block),
    ...duty.events.map((move) => move.route && names.route(move.route))].filter(Boolean).join(" ").toLowerCase();
  return words.every((word) => text.includes(word));
}

function keepingFocus(node, fallback, ...children) {
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  const hadFocus = node.contains(focused);
  setChildren(node, children.flat(Infinity));
  if (!hadFocus) return;
  ([...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === focused.dataset.key) ?? fallback).focus({ preventScroll: true });
}

export function dutiesView(node) {
  readDay();
  const times = new TimeWindow(desk.names);
  /** @type {any[]} */
  const [duties, tray, blocks] = [
    new DragChart("duty-chart", "Duties", times, dutyRules),
    new DragChart("tray", "New duty and open work", times, trayRules),
    new DragChart("block-chart", "Blocks", times, blockRules),
  ];
  desk.charts = { duties, tray, blocks };
  let [order, timer] = ["id", 0];
  let pinned = new Set();
  const filter = html("input", { type: "search", "aria-label": "Filter", placeholder: "Duty, block, route or “illegal”", oninput: drawRows });
  const sort = (key) => {
    order = key;
    orders.value = key.replace(/^-/, "");
    drawRows();
  };
  const orders = select("Order", columns().map(({ key, title }) => [key, `By ${title.toLowerCase()}`]), () => sort(orders.value));
  const shape = select("View", [["charts", "Charts"], ["table", "Table"]], drawRows);
  const carry = html("input", { type: "checkbox", checked: "", onchange: () => (settings.carry = carry.checked) });
  const [carryText, count, table, solver] = [html("span"), html("small"), html("div"), html("div")];
  const carrying = html("label", {}, carry, carryText);
  const [panel, violations] = ["details", "violations"].map((id) => html("section", { id, class: "card" }));
  const charts = html("div", { class: "stack" },
    html("section", { class: "card" }, html("h2", {}, "Duties", count), duties.node, tray.node),
    card("Blocks", "those of the chosen duty come first", blocks.node), scheduleKey(desk.names));
  setChildren(node, html("div", { class: "desk" },
    html("div", { class: "stack" },
      html("div", { class: "toolbar" }, shape, filter, orders, carrying, html("span", { class: "spacer" }),
        button("−", "Zoom out", () => times.zoom(1 / 1.5)), button("+", "Zoom in", () => times.zoom(1.5)),
        button("Fit", "Fit the whole day", () => times.fit())),
      charts, table),
    html("aside", { class: "stack" }, solver, panel, violations)));
  panel.addEventListener("keydown", (event) => event.key === "Escape" && currentChart().node.focus());

  function columns() {
    return dutyColumns(desk.names, store.state.costUnit);
  }

  function currentChart() {
    return desk.choice.block ? blocks : desk.choice.work && !desk.choice.duty ? tray : duties;
  }

  function drawTable() {
    const [first, ...rest] = columns();
    const cell = (duty) => html("label", {},
      html("input", { type: "checkbox", "data-key": `duty ${duty.id}`, onchange: () => choose({ duty: duty.id }, true) }), duty.id);
    const state = (duty) => [isIllegal("duty", duty.id) && "illegal", duty.isLocked && "locked"].filter(Boolean).join(", ");
    const scrolled = table.firstChild?.scrollTop ?? 0;
    keepingFocus(table, filter, dutyTable(duties.rows, [{ ...first, cell: (duty) => [cell(duty), " ", html("small", {}, state(duty))] }, ...rest], order, sort));
    table.firstChild.scrollTop = scrolled;
    table.querySelectorAll("tbody tr").forEach((row, at) => {
      const { id } = duties.rows[at];
      row.classList.toggle("bad", isIllegal("duty", id));
      row.addEventListener("click", (event) => event.target.closest("label") || choose({ duty: id }, event.ctrlKey || event.metaKey));
    });
    markChosen();
  }

  function markChosen() {
    count.textContent = `${duties.rows.length} of ${desk.duties.size}${desk.chosen.size > 1 ? ` · ${desk.chosen.size} chosen` : ""}`;
    table.querySelectorAll("tbody tr").forEach((row, at) => {
      row.querySelector("input").checked = row.classList.toggle("chosen", desk.chosen.has(duties.rows[at].id));
    });
  }

  function drawRows() {
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    charts.hidden = shape.value === "table";
    duties.show(sortDuties([...desk.duties.values()].filter((duty) => matches(duty, words)), columns(), order));
    if (charts.hidden) drawTable();
    else table.replaceChildren();
    markChosen();
  }

  function drawChoice() {
    const { duty, block, work } = desk.choice;
    if (!block && !desk.drag) {
      pinned = new Set(desk.duties.get(duty)?.pieces.map((piece) => piece.block) ?? [partOf(work)?.block]);
      if (duty || work) blocks.node.scrollTop = 0;
    }
    const rows = [...desk.blocks.values()].sort((a, b) => Number(pinned.has(b.id)) - Number(pinned.has(a.id)));
    blocks.show(store.state.canEditBlocks ? [...rows, NEW_BLOCK] : rows);
    keepingFocus(panel, currentChart().node, details());
    drawTargets();
    clearTimeout(timer);
    timer = setTimeout(async () => {
      if (!await findTargets()) return;
      drawTargets();
      duties.draw();
      tray.draw();
    }, desk.drag ? 0 : PAUSE);
  }

  function drawAll() {
    const isNewDay = times.day.name !== desk.names.name;
    const wasWhole = times.span === times.day.end - times.day.start;
    const hasGrown = times.day.start !== desk.names.start || times.day.end !== desk.names.end;
    const similar = store.state.days.find((day) => day.name === store.day.name)?.similar ?? [];
    carrying.hidden = !similar.length;
    carrying.title = similar.join(", ");
    carryText.textContent = `Carry edits to ${plural(similar.length, "similar day")}`;
    const lanes = trayRows();
    tray.node.style.height = `${(Math.min(lanes.length, TRAY.rows) + 1) * TRAY.row + 1}px`;
    tray.show(lanes);
    drawRows();
    drawChoice();
    times.day = desk.names;
    if (isNewDay || (wasWhole && hasGrown)) times.fit();
    keepingFocus(violations, duties.node, violationList());
  }

  desk.onChoice = () => {
    drawChoice();
    markChosen();
    if (desk.drag) return; // nothing may move under the pointer
    const { duty, block } = desk.choice;
    const driver = chosenTrip() && spanAt(desk.piecesByBlock.get(block) ?? [], chosenTrip().start)?.duty;
    duties.reveal(driver ?? desk.duties.get(duty));
    tray.reveal(tray.rows.find(trayRules.isCurrent));
    blocks.reveal(desk.blocks.get(block));
  };
  onChange(() => {
    readDay();
    drawAll();
  });
  const solving = solvePanel(solver, () => [...desk.chosen]);
  drawAll();
  return { show: () => solving.show() };
}
