// @ts-check
// What the whole plan runs and costs, over its own dates and over a year.

import { plan } from "./data.js";
import { card, html, number, plural, select, setChildren, table } from "./dom.js";

const COST_BREAKDOWNS = [["by_item", "Item"], ["by_day_type", "Day type"], ["by_depot", "Depot"], ["by_route", "Route"]];

/** A key, a heading and the decimals of each figure. */
function costColumns() {
  const isMoney = plan.costs.unit === "money";
  const columns = [
    ["dates", "Dates", 0], ["peak_buses", "Peak buses", 0], ["drivers", "Drivers", 0],
    ["revenue_km", "Revenue km", 0], ["revenue_hours", "Revenue hours", 1],
    ["dead_km", "Dead km", 0], ["dead_hours", "Dead hours", 1], ["paid_hours", "Paid hours", 1],
  ];
  if (plan.isElectric) columns.push(["energy_kwh", "Energy, kWh", 0]);
  if (isMoney) columns.push(["pay", "Pay", 0]);
  if (plan.costs.vehicle_cost) columns.push(["vehicle_cost", isMoney ? "Vehicle cost" : "Vehicle cost (minutes)", 0]);
  if (plan.costs.vehicle_cost && isMoney) columns.push(["operating_cost", "Pay and vehicles", 0]);
  return columns;
}

const costFigure = (value, digits) =>
  value?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? "";

function costTable(whole, key, title) {
  const columns = costColumns().filter(([name]) => whole[key].some((row) => row[name] != null));
  const cells = (row) => columns.map(([name, , digits]) => costFigure(row[name], digits));
  const rows = whole[key].map((row) => [row.name, ...cells(row)]);
  rows.push(["Whole plan", ...cells(whole)].map((text) => html("b", {}, text)));
  const notes = {
    by_day_type: "drivers are those at work on one date",
    by_route: "a duty's pay and a block's dead running are shared by their time on each route",
  };
  return card(`By ${title.toLowerCase()}`, notes[key],
    html("div", { class: "scroll" }, table([title, ...columns.map(([, heading]) => heading)], rows, 1)));
}

function costSheet(whole) {
  const tiles = costColumns().filter(([name]) => name !== "dates" && whole[name] != null);
  const steering = `The search also weighed ${number(whole.steering_cost)} of steering costs. Nobody pays them, and they are in no figure here.`;
  return [
    html("dl", { class: "tiles" }, tiles.map(([name, heading]) =>
      html("div", { class: "tile" }, html("dt", {}, heading), html("dd", {}, number(whole[name]))))),
    html("section", { class: "card notes" }, html("h2", {}, "What is counted"),
      html("ul", {}, [...plan.costs.notes, whole.steering_cost ? steering : ""].filter(Boolean).map((text) => html("li", {}, text)))),
    ...COST_BREAKDOWNS.map(([key, title]) => costTable(whole, key, title)),
  ];
}

export function costView(_day, view) {
  const { year } = plan.costs;
  const spans = [["period", `The planned period: ${plural(plan.costs.dates, "date")} with service`]];
  if (year) spans.push(["year", `A year${year.estimated_dates ? ", estimated" : ""}: ${plural(year.dates, "date")} with service`]);
  const heading = html("div", {}, year
    ? select("Period", spans, (event) => show(event.target.value === "year" ? year : plan.costs))
    : html("b", {}, spans[0][1]));
  // The heading stays, so that its list keeps the keyboard's focus.
  function show(whole) {
    while (heading.nextSibling) heading.nextSibling.remove();
    heading.after(...costSheet(whole));
  }
  setChildren(view, heading);
  show(plan.costs);
  return {};
}
