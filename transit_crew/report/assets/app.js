// Which view and day type are shown.

import { here, link } from "./address.js";
import { dutyCards } from "./cards.js";
import { chargingView } from "./charging.js";
import { costView } from "./costs.js";
import { days, plan } from "./data.js";
import { byId, hideTip, html, number, plural, setChildren } from "./dom.js";
import { dutyList } from "./duty_list.js";
import { overview } from "./overview.js";
import { rosterGrid } from "./roster.js";
import { schedule } from "./schedule.js";
import { sheetView } from "./sheets.js";
import { timetables } from "./timetables.js";

const VIEWS = new Map([
  ["overview", ["Overview", overview]],
  ["schedule", ["Duties and blocks", schedule]],
  ["charging", ["Charging", chargingView]],
  ["duties", ["Table of duties", dutyList]],
  ["roster", ["Roster", rosterGrid]],
  ["cards", ["Duty cards", dutyCards]],
  ["sheets", ["Sheets", sheetView]],
  ["costs", ["Costs", costView]],
  ["timetables", ["Timetables", timetables]],
]);
if (!plan.isElectric) VIEWS.delete("charging");

let shown = {};

// The tabs are made once, so that the one chosen keeps the keyboard's focus.
const viewTabs = new Map([...VIEWS].map(([name, [title]]) => [name, html("a", {}, title)]));
const dayTabs = plan.days.map((day, at) => {
  const { leftovers } = plan.dayFigures[at];
  return html("a", { title: leftovers > 0 && plural(leftovers, "leftover") }, day,
    leftovers > 0 && html("span", { class: "mark", "aria-hidden": "true" }, number(leftovers)));
});

function currentPlace() {
  const place = here();
  return { place, view: VIEWS.has(place.get("view")) ? place.get("view") : "overview", at: Math.max(plan.days.indexOf(place.get("day")), 0) };
}

/** A tab keeps the filters. What is chosen belongs to one day type. */
function aimTabs() {
  const { place, view, at } = currentPlace();
  const aim = (tab, target, isCurrent) => {
    tab.href = link({ ...Object.fromEntries(place), view, day: plan.days[at], ...(isCurrent ? {} : target) });
    tab.ariaCurrent = isCurrent ? "page" : null;
  };
  viewTabs.forEach((tab, name) => aim(tab, { view: name }, name === view));
  dayTabs.forEach((tab, index) => aim(tab, { day: plan.days[index], duty: null, block: null, at: null }, index === at));
}

function showPlace() {
  const { place, view, at } = currentPlace();
  aimTabs();
  [...byId("headlines").children].forEach((tiles, index) => (tiles.hidden = index !== at));
  byId("state").hidden = view !== "overview" && view !== "roster";
  byId("headlines").hidden = view !== "overview" && view !== "schedule";
  byId("facts").hidden = view !== "overview";
  byId("days").hidden = view === "roster" || view === "costs";
  document.body.dataset.view = view;
  hideTip();
  shown = VIEWS.get(view)[1](days[at](), byId("view"), place);
}

if (days.length) {
  setChildren(byId("views"), [...viewTabs.values()]);
  setChildren(byId("days"), dayTabs);
  for (const node of document.querySelectorAll("[data-figure]")) {
    node.textContent = number(plan.dayFigures[node.dataset.day][node.dataset.figure]);
  }
  addEventListener("hashchange", showPlace);
  addEventListener("remembered", aimTabs);
  addEventListener("beforeprint", () => shown.beforePrint?.());
  addEventListener("afterprint", () => shown.refresh?.());
  addEventListener("resize", () => shown.resize?.());
  showPlace();
}
