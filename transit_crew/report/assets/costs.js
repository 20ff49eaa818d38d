// @ts-check
// What the plan costs.

import { plan } from "./data.js";
import { card, number, setChildren, table } from "./dom.js";

export function costView(_day, view) {
  const rows = plan.costs.map(([name, hours]) => [name, number(hours)]);
  setChildren(view, card("Paid hours", "a day", table(["Day type", "Hours"], rows, 1)));
  return {};
}
