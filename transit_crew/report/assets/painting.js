// @ts-check
// How a leg or an event looks on a Gantt chart.

import { KINDS, LEFTOVER, ROUTE_COLOURS, kindOf } from "./day.js";
import { legend, number, period } from "./dom.js";

export function paintMove(day, chart, move) {
  const kind = kindOf(move);
  if (move.kind === "trip") chart.bar(move, day.routeColour(move.route), { text: day.route(move.route) });
  else if (move.end > move.start) chart.bar(move, kind.colour, kind);
}

export function describeMove(day, move) {
  return [`${day.what(move)} · ${period(move)}`, day.where(move), move.trip && `Trip ${move.trip}`, move.kwh && `${number(move.kwh)} kWh`];
}

export function scheduleKey(day) {
  const colour = (kind) => KINDS.get(kind)?.colour;
  const entries = [
    ["Trip, by route", `linear-gradient(90deg, ${ROUTE_COLOURS[0]} 50%, ${ROUTE_COLOURS[1]} 50%)`],
    ["Empty running", colour("deadhead")], ["Layover", colour("layover")], ["Signing", colour("sign_on")],
    ["Travel", colour("travel")], ["Paid break", colour("break")],
    ["Unpaid break", `linear-gradient(#0000 40%, ${colour("unpaid_break")} 40% 60%, #0000 60%)`],
  ];
  if (day.hasCharges) entries.push(["Charging", colour("charge")]);
  return legend(day.leftovers.length ? [...entries, ["Leftover (outline)", LEFTOVER]] : entries);
}
