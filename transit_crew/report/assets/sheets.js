// @ts-check
// The sheets that a depot posts.

import { card, clock, setChildren, table } from "./dom.js";

export function sheetView(day, view) {
  const rows = day.duties.map((duty) => [duty.id, clock(duty.start), clock(duty.end)]);
  setChildren(view, card("Runs", day.name, table(["Run", "Sign on", "Sign off"], rows)));
  return {};
}
