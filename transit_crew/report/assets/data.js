// Reads what page_data.py put into the page. A day is unpacked when it is first shown.

import { keptInAddress } from "./address.js";
import { Day } from "./day.js";
import { byId, groupBy, html, naturally, once, readClock, select } from "./dom.js";

export const plan = JSON.parse(byId("plan").textContent);
export const days = plan.days.map((_, at) => once(() => new Day(JSON.parse(byId(`day-${at}`).textContent))));

export const driverName = (driver) => `${driver.id} ${driver.name}`.trim();

const rosteredWork = once(() => {
  const { dates = [], drivers = [], open = [] } = plan.roster ?? {};
  const dayTypes = new Map(dates);
  const worked = drivers.flatMap((driver) => driver.work.map(([column, duty]) => ({ driver, duty, date: dates[column][0] })));
  const all = [...worked, ...open.map(([date, duty]) => ({ duty, date }))].sort((a, b) => naturally(a.date, b.date));
  return groupBy(all, ({ duty, date }) => JSON.stringify([dayTypes.get(date), duty]));
});

/** Who works a duty, and on which dates. The dates on which it is open have no id. */
export function driversOf(day, duty) {
  const work = rosteredWork().get(JSON.stringify([day.name, duty.id])) ?? [];
  return [...groupBy(work, (item) => item.driver)].map(([driver, own]) =>
    ({ id: driver?.id, name: driver ? driverName(driver) : "(open)", dates: own.map((item) => item.date) }));
}

/** Two times of day, and whether a duty or block must be under way, start or end between them. */
function timeFilter(onchange) {
  const what = keptInAddress("when", select("Times apply to", [["", "At work"], ["start", "Starts"], ["end", "Ends"]], onchange));
  const fault = html("output");
  const boxes = ["from", "until"].map((key) => keptInAddress(key,
    html("input", { class: "time", placeholder: key, "aria-label": `Time ${key}`, oninput: () => onchange(read()) })));
  let [from, until] = [-Infinity, Infinity];
  function read() {
    const times = boxes.map((box) => readClock(box.value));
    boxes.forEach((box, at) => box.setCustomValidity(box.value.trim() && isNaN(times[at]) ? "Write a time as 7:30 or 25:10." : ""));
    [from, until] = [isNaN(times[0]) ? -Infinity : times[0], isNaN(times[1]) ? Infinity : times[1] + 59];
    fault.value = from > until ? "After midnight, write 24:00 and on." : boxes[0].validationMessage || boxes[1].validationMessage;
  }
  read();
  return {
    control: html("span", { class: "times" }, what, boxes, fault),
    has: (item) => item[what.value || "end"] >= from && item[what.value || "start"] <= until,
  };
}

/** The controls that narrow a list of duties or vehicles, and the tests that they stand for. */
export function makeFilter(day, onchange, onenter = () => {}) {
  const choice = (key, name, values, text) => keptInAddress(key,
    select(name, [["", name], ...[...new Set(values)].filter(Boolean).sort(naturally).map((id) => [id, text(id)])], onchange), text);
  const search = keptInAddress("find", html("input", {
    type: "search", placeholder: "Duty, block, trip or place", "aria-label": "Filter", oninput: onchange,
    onkeydown: (event) => event.key === "Enter" && onenter(),
  }));
  const route = choice("route", "All routes", day.routeNames.keys(), (id) => `Route ${day.route(id)}`);
  const depot = choice("depot", "All depots", [...day.blocks, ...day.duties].map((item) => item.depot), (id) => day.place(id));
  const type = choice("type", "All duty types", day.duties.map((duty) => duty.type), (name) => name);
  const times = timeFilter(onchange);
  const query = () => search.value.trim();
  const is = (text) => text !== "" && text.toLowerCase() === query().toLowerCase();
  const fits = (item, names, moves) => {
    const typed = query().toLowerCase();
    const has = (text) => text.toLowerCase().includes(typed);
    const isNamed = (move) => [move.trip, day.route(move.route)].some((text) => text.toLowerCase() === typed)
      || has(day.place(move.from)) || has(day.place(move.to));
    return (!depot.value || item.depot === depot.value) && times.has(item)
      && (!route.value || moves().some((move) => move.route === route.value))
      && (!typed || names.some(has) || moves().some(isNamed));
  };
  // Its own id counts most, then that of a block or trip that it works.
  const exactness = (item) => (is(item.id) ? 2
    : Number((item.legs ?? item.events()).some((move) => is(move.trip) || is(move.block)) || is(item.vehicle ?? "")));
  return {
    controls: [search, ...[route, depot, type].filter((list) => list.length > 2 || list.value), times.control],
    query,
    isExact: (item) => query() !== "" && exactness(item) > 0,
    /** Duties or blocks in their order, but with those first that the typed text names exactly. */
    exactFirst: (items) => (query() ? items.map((item) => [item, exactness(item)]).sort((a, b) => b[1] - a[1]).map(([item]) => item) : items),
    hasDuty: (duty) => (!type.value || duty.type === type.value)
      && fits(duty, [duty.id, ...duty.pieces.map((piece) => piece.block)], duty.events),
    hasBlock: (block) => {
      const duties = (day.piecesByBlock.get(block.id) ?? []).map((piece) => piece.duty?.id ?? "");
      return fits(block, [block.id, block.vehicle, ...duties], () => block.legs);
    },
  };
}
