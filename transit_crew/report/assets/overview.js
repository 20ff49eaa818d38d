// The first view: one day type at a glance.

import { convergenceChart, needsChart } from "./charts.js";
import { card, clamp, duration, fill, groupBy, html, number, period, setChildren, sum, table } from "./dom.js";
import { networkMap } from "./map.js";

export const MOST_LISTED = 500;

function shareBar(share) {
  return html("div", { class: "bar", style: `width:${clamp(share, 0, 1) * 100}%` });
}

function typesTable(day) {
  const types = [...groupBy(day.duties, (duty) => duty.type)].sort((a, b) => b[1].length - a[1].length);
  const rows = types.map(([name, duties]) => {
    const mean = (value) => duration(sum(duties, value) / duties.length);
    return [name, shareBar(duties.length / day.duties.length), number(duties.length),
      mean((duty) => duty.end - duty.start), mean((duty) => duty.work), mean((duty) => duty.paid)];
  });
  return html("div", { class: "scroll" }, table(["Type", "", "Duties", "Mean spread", "Mean work", "Mean paid"], rows, 2));
}

function payTable(day) {
  const items = Object.entries(day.raw.pay).filter(([, minutes]) => minutes);
  const total = sum(items, ([, minutes]) => minutes);
  const rows = items.map(([item, minutes]) =>
    [item, shareBar(minutes / total), duration(minutes * 60), `${((100 * minutes) / total).toFixed(1)}%`]);
  return table(["Item", "", "Time", "Share"], rows, 2);
}

function leftoversCard(day) {
  const rows = day.leftovers.slice(0, MOST_LISTED).map((task) => [task.block, period(task), day.where(task), task.reason]);
  const note = day.leftovers.length > MOST_LISTED ? `the first ${MOST_LISTED}; leftovers.csv has all` : "tasks that no duty covers";
  return card("Leftovers", note,
    html("div", { class: "scroll", style: "max-height:320px" }, table(["Block", "Time", "Places", "Reason"], rows)));
}

export function overview(day, view) {
  const needs = card("Vehicles and drivers through the day", "a bus may stand while its driver has a break");
  const search = card("Convergence", day.raw.stopped && `stopped: ${day.raw.stopped}`);
  const map = card("Depots and relief points");
  setChildren(view,
    day.leftovers.length > 0 && leftoversCard(day),
    html("div", { class: "pair" }, html("div", { class: "stack" }, needs, search), map),
    html("div", { class: "pair" }, card("Duties by type", null, typesTable(day)), card("Pay by item", null, payTable(day))));
  const inner = (node) => Math.max(node.clientWidth - 32, 240);
  fill(needs, {}, [needsChart(day, inner(needs))]);
  fill(search, {}, [convergenceChart(day, inner(search))]);
  fill(map, {}, [networkMap(day, inner(map), 548)]);
  return {};
}
