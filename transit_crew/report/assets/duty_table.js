// @ts-check
// A table of duties that sorts by any column. An order is a column's key, after a minus if it is reversed.

import { clock, duration, html, naturally, number } from "./dom.js";

/** A column has the `value` that sorts it, and the `text` that shows a value or the `cell` that shows a duty. */
export function dutyColumns(day, unit) {
  const words = (key, title, value) => ({ key, title, value, text: String, isNumber: false });
  const figure = (key, title, text, value = (duty) => duty[key]) => ({ key, title, value, text, isNumber: true });
  return [
    words("id", "Duty", (duty) => duty.id),
    words("type", "Type", (duty) => duty.type),
    words("depot", "Depot", (duty) => day.place(duty.depot)),
    figure("start", "Sign-on", clock),
    figure("end", "Sign-off", clock),
    figure("spread", "Spread", duration, (duty) => duty.end - duty.start),
    figure("driving", "Driving", duration),
    figure("work", "Work", duration),
    figure("paid", "Paid time", duration),
    figure("pieces", "Pieces", number, (duty) => duty.pieces.length),
    figure("payAmount", `Pay, ${unit}`, number),
    figure("steering", "Steering costs", number, (duty) => duty.cost - duty.payAmount),
  ];
}

export function sortDuties(duties, columns, order) {
  const { value, isNumber } = columns.find(({ key }) => key === order.replace(/^-/, "")) ?? columns[0];
  const sign = order.startsWith("-") ? -1 : 1;
  const compare = isNumber ? (a, b) => a - b : naturally;
  return [...duties].sort((a, b) => sign * compare(value(a), value(b)) || naturally(a.id, b.id));
}

/** Shows the duties as they come. `onsort(order)` should put a new table in this one's place. */
export function dutyTable(duties, columns, order, onsort) {
  const heading = ({ key, title, isNumber }) => {
    const onclick = () => {
      onsort(order === key ? `-${key}` : key);
      /** @type {HTMLElement | null} */ (document.querySelector(`.duties [data-key="${key}"]`))?.focus();
    };
    const sorted = order === key ? "ascending" : order === `-${key}` && "descending";
    return html("th", { class: isNumber && "number", "aria-sort": sorted }, html("button", { type: "button", "data-key": key, onclick }, title));
  };
  const row = (duty) => html("tr", {}, columns.map(({ value, text, cell, isNumber }) =>
    html("td", { class: isNumber && "number" }, cell ? cell(duty) : text(value(duty)))));
  return html("div", { class: "card duties scroll" },
    html("table", {}, html("thead", {}, html("tr", {}, columns.map(heading))), html("tbody", {}, duties.map(row))));
}
