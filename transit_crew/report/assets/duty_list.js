// @ts-check
// The view that holds the table of duties.

import { link, remember } from "./address.js";
import { driversOf, makeFilter, plan } from "./data.js";
import { html, number, setChildren } from "./dom.js";
import { dutyColumns, dutyTable, sortDuties } from "./duty_table.js";
import { inBatches, printButton } from "./printing.js";

export function dutyList(day, view, place) {
  let order = place.get("sort") ?? "start";
  const toChart = (duty) => link({ view: "schedule", day: day.name, duty: duty.id });
  const drivers = (duty) => {
    const names = driversOf(day, duty).map(({ name }) => name);
    return names.slice(0, 2).join(", ") + (names.length > 2 ? ` and ${names.length - 2} more` : "");
  };
  const [id, ...others] = dutyColumns(day, plan.costUnit);
  const columns = [
    { ...id, cell: (duty) => html("a", { href: toChart(duty) }, duty.id) }, ...others,
    ...(plan.roster ? [{ key: "drivers", title: "Drivers", value: drivers, text: String }] : []),
  ];
  const [list, count] = [html("div", { class: "stack" }), html("span", { class: "note", id: "duty-count" })];
  const filter = makeFilter(day, () => batches.refresh(), () => list.querySelector("tbody a")?.click());
  const wanted = () => {
    const duties = day.duties.filter(filter.hasDuty);
    count.textContent = `${number(duties.length)} of ${number(day.duties.length)}`;
    return filter.exactFirst(sortDuties(duties, columns, order));
  };
  const onsort = (chosen) => {
    remember({ sort: (order = chosen) });
    batches.refresh();
  };
  setChildren(view, html("div", { class: "toolbar" }, filter.controls, count, html("span", { class: "spacer" }), printButton("Print")), list);
  const batches = inBatches(list, 150, wanted, (duties) => dutyTable(duties, columns, order, onsort));
  return batches;
}
