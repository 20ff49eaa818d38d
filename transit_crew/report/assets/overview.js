// The first view: one day type at a glance.

import { link } from "./address.js";
import { convergenceChart, needsChart } from "./charts.js";
import { card, clamp, duration, groupBy, html, number, period, setChildren, sum, table } from "./dom.js";
import { networkMap } from "./map.js";
import { inBatches } from "./printing.js";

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

function leftoversTable(day, tasks) {
  const toBlock = (task) =>
    html("a", { href: link({ view: "schedule", day: day.name, block: task.block, at: task.start }) }, task.block);
  return html("div", { class: "scroll", style: "max-height:320px" },
    table(["Block", "Time", "Places", "Reason"], tasks.map((task) => [toBlock(task), period(task), day.where(task), task.reason])));
}

export function overview(day, view) {
  const [needs, search, map, leftovers] = [html("div"), html("div"), html("div"), html("div")];
  setChildren(view,
    day.leftovers.length > 0 && card("Leftovers", `tasks that no duty covers on ${day.name}`, leftovers),
    html("div", { class: "pair" },
      html("div", { class: "stack" },
        card("Vehicles and drivers through the day", "a bus may stand while its driver has a break", needs),
        card("Convergence", day.raw.stopped && `stopped: ${day.raw.stopped}`, search)),
      card("Depots and relief points", null, map)),
    html("div", { class: "pair" }, card("Duties by type", null, typesTable(day)), card("Pay by item", null, payTable(day))));
  let drawnAt = "";
  // Only the pictures are replaced, after measuring, so the page never shrinks under the reader.
  const resize = () => {
    const [wide, narrow] = [needs, map].map((node) => Math.max(node.clientWidth, 240));
    if (drawnAt === `${wide} ${narrow}`) return;
    drawnAt = `${wide} ${narrow}`;
    setChildren(needs, needsChart(day, wide));
    setChildren(search, convergenceChart(day, wide));
    setChildren(map, networkMap(day, narrow, Math.min(548, Math.round(narrow * 1.1))));
  };
  resize();
  return { ...inBatches(leftovers, 100, () => day.leftovers, (tasks) => leftoversTable(day, tasks)), resize };
}
