// Passengers' timetables.

import { keptInAddress } from "./address.js";
import { HOUR, clock, duration, empty, groupBy, html, naturally, plural, select, setChildren } from "./dom.js";
import { inBatches, printButton } from "./printing.js";

/** Passengers read 00:30 of the next day, where schedulers write 24:30. */
function wallClock(time) {
  const days = Math.floor(time / (24 * HOUR));
  return [clock(time - days * 24 * HOUR), days > 0 && html("sup", {}, `+${days}`)];
}

function routeTable(day, { route, stops, ends, profiles, trips }) {
  const { texts } = day.raw;
  const names = stops.map((stop) => day.place(texts[stop]));
  const rows = trips.map(([start, profile, moved]) =>
    html("tr", moved ? { class: "moved", title: `${duration(Math.abs(moved))} ${moved < 0 ? "earlier" : "later"} than in the feed` } : {},
      profiles[profile].map((offset) => html("td", {}, offset == null ? "–" : wallClock(start + offset)))));
  const note = `${day.name}, ${plural(trips.length, "trip")}${trips.some((trip) => trip[2]) ? "; those in blue have been moved" : ""}`;
  return html("section", { class: "card timetable" },
    html("h2", {}, html("span", { class: "route", style: `background:${day.routeColour(texts[route])}` }, day.route(texts[route])),
      ends.map((stop) => day.place(texts[stop])).join(" → "), html("small", {}, note)),
    html("div", { class: "scroll" },
      html("table", {}, html("thead", {}, html("tr", {}, names.map((name) => html("th", {}, name)))), html("tbody", {}, rows))));
}

export function timetables(day, view) {
  const tables = groupBy(day.raw.timetables, (each) => day.raw.texts[each.route]);
  if (!tables.size) {
    setChildren(view, empty("This plan holds no stop times."));
    return {};
  }
  const routes = [...tables.keys()].sort((a, b) => naturally(day.route(a), day.route(b)));
  const options = [...routes.map((id) => [id, `Route ${day.route(id)}`]), ["", "All routes"]];
  const choice = keptInAddress("timetable", select("Route", options, () => batches.refresh()), (id) => `Route ${id}`);
  const list = html("div", { class: "stack" });
  setChildren(view, html("div", { class: "toolbar" }, choice, html("span", { class: "spacer" }), printButton("Print")), list);
  const batches = inBatches(list, 8, () => (choice.value ? [choice.value] : routes).flatMap((id) => tables.get(id) ?? []),
    (shown) => shown.map((each) => routeTable(day, each)));
  return batches;
}
