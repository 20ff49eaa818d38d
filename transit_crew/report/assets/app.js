// Which view and day type are shown.

import { here, link } from "./address.js";
import { dutyCards } from "./cards.js";
import { costView } from "./costs.js";
import { days, plan } from "./data.js";
import { byId, hideTip, html, setChildren } from "./dom.js";
import { overview } from "./overview.js";
import { rosterGrid } from "./roster.js";
import { schedule } from "./schedule.js";
import { sheetView } from "./sheets.js";
import { timetables } from "./timetables.js";

const VIEWS = new Map([
  ["overview", ["Overview", overview]],
  ["schedule", ["Duties and blocks", schedule]],
  ["roster", ["Roster", rosterGrid]],
  ["cards", ["Duty cards", dutyCards]],
  ["sheets", ["Sheets", sheetView]],
  ["costs", ["Costs", costView]],
  ["timetables", ["Timetables", timetables]],
]);

let shown = {};

function showPlace() {
  const place = here();
  const view = VIEWS.has(place.get("view")) ? place.get("view") : "overview";
  const at = Math.max(plan.days.indexOf(place.get("day")), 0);
  const tab = (text, target, isCurrent) =>
    html("a", { href: link({ view, day: plan.days[at], ...target }), "aria-current": isCurrent && "page" }, text);
  setChildren(byId("views"), [...VIEWS].map(([name, [title]]) => tab(title, { view: name }, name === view)));
  setChildren(byId("days"), plan.days.map((day, index) => tab(day, { day }, index === at)));
  [...byId("headlines").children].forEach((tiles, index) => (tiles.hidden = index !== at));
  byId("headlines").hidden = view !== "overview" && view !== "schedule";
  byId("facts").hidden = view !== "overview";
  byId("days").hidden = view === "roster";
  document.body.dataset.view = view;
  hideTip();
  shown = VIEWS.get(view)[1](days[at](), byId("view"), place);
}

if (days.length) {
  addEventListener("hashchange", showPlace);
  addEventListener("beforeprint", () => shown.beforePrint?.());
  addEventListener("afterprint", () => shown.refresh?.());
  addEventListener("resize", () => document.body.dataset.view === "overview" && showPlace());
  showPlace();
}
