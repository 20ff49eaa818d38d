// The roster: drivers by dates, and the open duties.

import { link } from "./address.js";
import { ticks } from "./charts.js";
import { plan } from "./data.js";
import { HOUR, card, duration, empty, html, legend, number, period, select, setChildren, sum, table } from "./dom.js";
import { MOST_LISTED } from "./overview.js";
import { inBatches, printButton } from "./printing.js";

const SHIFTS = [["Early: on before 08:00", "#fdf1cf", 8], ["Day", "#dcecfb", 13], ["Late: on from 13:00", "#e7e0f7", Infinity]];
const DATES_A_PAGE = 14;

function rosterRow(day, driver, columns) {
  const work = new Map(driver.work.map((entry) => [entry[0], entry]));
  const cells = columns.map((column) => {
    if (!work.has(column)) return html("td", { class: "off" }, driver.absent.includes(column) ? "absent" : "off");
    const [, duty, start, end] = work.get(column);
    const href = link({ view: "schedule", day: plan.roster.dates[column][1], duty });
    const colour = SHIFTS.find((shift) => start < shift[2] * HOUR)[1];
    return html("td", {}, html("a", { href, style: `background:${colour}` }, html("b", {}, duty), " ", period({ start, end })));
  });
  return html("tr", {},
    html("th", {}, `${driver.id} ${driver.name}`.trim()), html("td", { class: "note" }, day.place(driver.depot)), cells,
    html("td", { class: "number" }, duration(sum(columns, (column) => work.get(column)?.[4] ?? 0))));
}

export function rosterGrid(day, view) {
  if (!plan.roster) {
    setChildren(view, empty("This plan has no roster."));
    return {};
  }
  const { dates, drivers, open } = plan.roster;
  const heading = (date) =>
    new Date(date).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
  const refresh = () => batches.refresh();
  const search = html("input", { type: "search", placeholder: "Driver, depot or duty", "aria-label": "Filter", oninput: refresh });
  const pages = select("Dates", ticks(0, dates.length - 1, DATES_A_PAGE).map((at) => [at, `From ${dates[at][0]}`]), refresh);
  const list = html("div", { class: "stack" });
  setChildren(view,
    html("div", { class: "toolbar" }, search, pages.length > 1 && pages, legend(SHIFTS), html("span", { class: "spacer" }), printButton("Print")),
    open.length > 0 && card("Open duties", `${number(open.length)} that no driver works`,
      html("div", { class: "scroll", style: "max-height:200px" }, table(["Date", "Duty", "Reason"], open.slice(0, MOST_LISTED)))),
    list);
  const isWanted = (driver) => [driver.id, driver.name, day.place(driver.depot), ...driver.work.map((entry) => entry[1])]
    .some((text) => text.toLowerCase().includes(search.value.trim().toLowerCase()));
  const batches = inBatches(list, 150, () => drivers.filter(isWanted), (shown) => {
    const columns = [...dates.keys()].slice(Number(pages.value), Number(pages.value) + DATES_A_PAGE);
    const titles = ["Driver", "Depot", ...columns.map((column) => heading(dates[column][0]))];
    return html("div", { class: "card roster scroll" }, html("table", {},
      html("thead", {}, html("tr", {}, titles.map((title) => html("th", {}, title)), html("th", { class: "number" }, "Duty pay"))),
      html("tbody", {}, shown.map((driver) => rosterRow(day, driver, columns)))));
  });
  return batches;
}
