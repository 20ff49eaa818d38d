// The roster: drivers by dates, the open duties and the extraboard.

import { keptInAddress, link } from "./address.js";
import { ticks } from "./charts.js";
import { driverName, plan } from "./data.js";
import { HOUR, card, clock, duration, empty, html, legend, number, period, select, setChildren, shortDate, sum, table } from "./dom.js";
import { inBatches, printButton } from "./printing.js";

const SHIFTS = [["Early: on before 08:00", "#fdf1cf", 8], ["Day", "#dcecfb", 13], ["Late: on from 13:00", "#e7e0f7", Infinity]];
const DATES_A_PAGE = 14;

const linesWorked = (work) => [...new Set(work.map((entry) => entry[5]))].filter(Boolean);

function rosterRow(day, driver, columns, hasLines) {
  const work = new Map(driver.work.map((entry) => [entry[0], entry]));
  const cells = columns.map((column) => {
    if (!work.has(column)) return html("td", { class: "off" }, driver.absent.includes(column) ? "absent" : "off");
    const [, duty, start, end] = work.get(column);
    const href = link({ view: "schedule", day: plan.roster.dates[column][1], duty });
    const colour = SHIFTS.find((shift) => start < shift[2] * HOUR)[1];
    return html("td", {}, html("a", { href, style: `background:${colour}` }, html("b", {}, duty), " ", period({ start, end })));
  });
  const pay = [sum(driver.work, (entry) => entry[4]), driver.guarantee, driver.overtime];
  return html("tr", {},
    html("th", {}, driverName(driver)),
    hasLines && html("td", { class: "note" }, linesWorked(driver.work.filter(([column]) => columns.includes(column))).join(", ")),
    html("td", { class: "note" }, day.place(driver.depot)), cells,
    [...pay, sum(pay, Number)].map((seconds) => html("td", { class: "number" }, seconds ? duration(seconds) : "–")));
}

function rosterTable(day, drivers, columns) {
  const { dates } = plan.roster;
  const hasLines = plan.roster.drivers.some((driver) => linesWorked(driver.work).length);
  const titles = ["Driver", hasLines && "Line", "Depot", ...columns.map((column) => shortDate(dates[column][0]))].filter(Boolean);
  const span = columns.length < dates.length ? `, all ${dates.length} days` : "";
  return html("div", { class: "card roster scroll" }, html("table", {},
    html("thead", {}, html("tr", {}, titles.map((title) => html("th", {}, title)),
      ["Duty pay", "Guarantee", "Overtime", "Paid"].map((title) => html("th", { class: "number" }, title + span)))),
    html("tbody", {}, drivers.map((driver) => rosterRow(day, driver, columns, hasLines)))));
}

function openDutiesTable(day, open) {
  const dayTypes = new Map(plan.roster.dates);
  const rows = open.map(([date, duty, reason, depot, offeredTo]) => [
    shortDate(date), html("a", { href: link({ view: "schedule", day: dayTypes.get(date), duty }) }, duty),
    day.place(depot), reason, offeredTo,
  ]);
  return html("div", { class: "scroll", style: "max-height:200px" }, table(["Date", "Duty", "Depot", "Reason", "Offered to"], rows));
}

function extraboardCard(day, lines) {
  const weekdays = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].map((_, at, names) => names[(at + plan.roster.firstWeekday) % 7]);
  const rows = lines.map(([id, depot, kind, driver, reports]) =>
    [id, day.place(depot) || "any", kind, driver || "–", ...reports.map((time) => (time == null ? "off" : clock(time)))]);
  return card("Extraboard", "spare drivers' report times",
    html("div", { class: "scroll" }, table(["Line", "Depot", "Kind", "Driver", ...weekdays], rows, 4)));
}

export function rosterGrid(day, view) {
  if (!plan.roster) {
    setChildren(view, empty("This plan has no roster."));
    return {};
  }
  const { dates, drivers, open, extraboard } = plan.roster;
  const search = keptInAddress("driver",
    html("input", { type: "search", placeholder: "Driver, line, depot or duty", "aria-label": "Filter", oninput: refresh }));
  const pages = keptInAddress("dates",
    select("Dates", ticks(0, dates.length - 1, DATES_A_PAGE).map((at) => [at, `From ${dates[at][0]}`]), refresh));
  const [list, openList, openCount, board] = [html("div", { class: "stack" }), html("div"), html("small"), html("div", { id: "extraboard" })];
  const openPart = html("div", { id: "open" }, html("section", { class: "card" }, html("h2", {}, "Open duties", openCount), openList));
  const typed = () => search.value.trim().toLowerCase();
  const isWanted = (...texts) => texts.some((text) => text.toLowerCase().includes(typed()));
  const columns = () => [...dates.keys()].slice(Number(pages.value), Number(pages.value) + DATES_A_PAGE);
  const wantedDrivers = () => {
    const names = (driver) => [driver.name, ...linesWorked(driver.work), ...driver.work.map((entry) => entry[1])];
    const exactness = (driver) =>
      (driver.id.toLowerCase() === typed() ? 2 : Number(names(driver).some((text) => text && text.toLowerCase() === typed())));
    return drivers.filter((driver) => isWanted(driver.id, day.place(driver.depot), ...names(driver)))
      .sort((a, b) => exactness(b) - exactness(a));
  };
  const wantedOpen = () => {
    const shownDates = new Set(columns().map((column) => dates[column][0]));
    const wanted = open.filter(([date, duty, , depot, offeredTo]) => shownDates.has(date) && isWanted(duty, day.place(depot), offeredTo));
    openCount.textContent = `${number(wanted.length)} of the ${number(open.length)} that no driver works`;
    return wanted;
  };
  const showBoard = () => {
    const lines = extraboard.filter(([id, depot, , driver]) => isWanted(id, day.place(depot), driver));
    setChildren(board, lines.length > 0 && extraboardCard(day, lines));
  };
  setChildren(view,
    html("div", { class: "toolbar" }, search, pages.length > 1 && pages, legend(SHIFTS), html("span", { class: "spacer" }), printButton("Print")),
    open.length > 0 && openPart, list, board);
  const lists = [
    inBatches(list, 100, wantedDrivers, (shown) => rosterTable(day, shown, columns())),
    inBatches(openList, 100, wantedOpen, (shown) => openDutiesTable(day, shown)),
  ];
  function refresh() {
    for (const batches of lists) batches.refresh();
    showBoard();
  }
  showBoard();
  return { refresh, beforePrint: () => lists.forEach((batches) => batches.beforePrint()) };
}
