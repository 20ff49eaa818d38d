// @ts-check
// Each site's load and each bus's state of charge, as report/energy.py works them out.

import { hourAxis, roundStep, stepChart } from "./charts.js";
import { HOUR, card, clock, empty, html, least, legend, most, naturally, number, plural, setChildren } from "./dom.js";
import { inBatches } from "./printing.js";

const [USE_COLOUR, LIMIT_COLOUR] = ["#1769c4", "#d92d35"];
const limitLine = (name, from, value) => ({ name, colour: LIMIT_COLOUR, points: [[from, value]], isDashed: true });

function siteChart(name, width, height, points, limitName, limit) {
  const top = Math.max(Math.round(most(points, (point) => point[1])), limit ?? 0, 1);
  const step = Math.max(1, roundStep(top, height / 40) ?? 1);
  const series = [{ name, colour: USE_COLOUR, points, isFilled: true }, ...limit === null ? [] : [limitLine(limitName, 0, limit)]];
  const y = { low: 0, high: Math.ceil(top / step) * step, step, text: number, width: 5 };
  return [
    stepChart({ name, width, height, series, x: hourAxis(0, 24 * HOUR, width), y }),
    legend(series.map((line) => [line.isDashed ? `${line.name}: ${number(limit)}` : line.name, line.colour])),
  ];
}

function siteCard(day, { place, kw, points, siteKw, steps }, width) {
  const [peak, busiest] = [1, 2].map((at) => most(steps, (step) => step[at]));
  return card(day.place(place), `peak ${number(peak)} kW, with ${plural(busiest, "point")} of ${number(kw)} kW in use at most`,
    ...siteChart("Load, kW", width, 160, steps.map(([time, load]) => [time, load]), "Limit", siteKw ?? (points === null ? null : points * kw)),
    ...siteChart("Points in use", width, 110, steps.map(([time, , used]) => [time, used]), "Points", points));
}

function batteryCard({ vehicle, type, size, reserve, curve }, width, x) {
  const points = curve.map(([time, kwh]) => [time, (100 * kwh) / size]);
  const [at, lowest] = curve.reduce((low, point) => (point[1] < low[1] ? point : low));
  const series = [
    { name: "State of charge, %", colour: USE_COLOUR, points, isSloped: true },
    limitLine("Reserve, %", x.low, (100 * reserve) / size),
  ];
  const low = Math.min(0, Math.floor((4 * lowest) / size) * 25);
  const y = { low, high: 100, step: low < -50 ? roundStep(100 - low, 5) : 25, text: (value) => `${value}%` };
  return card(`Vehicle ${vehicle}`, `${type} · lowest ${number(lowest)} of ${number(size)} kWh, at ${clock(at)} · reserve ${number(reserve)} kWh`,
    stepChart({ name: `State of charge of vehicle ${vehicle}`, width, height: 150, series, x, y }));
}

export function chargingView(day, view) {
  const { sites, batteries } = day.raw.energy;
  const [siteList, busList] = [html("div", { class: "charts" }), html("div")];
  const search = html("input", { type: "search", placeholder: "Vehicle", "aria-label": "Filter", oninput: () => batches.refresh() });
  setChildren(view,
    html("p", { class: "note" }, html("b", {}, "The load of each site,"), " round the clock: charging after 24:00 is drawn in the morning."),
    siteList,
    html("p", { class: "note" }, html("b", {}, "The state of charge of each bus."), " The dashed line is its reserve."),
    html("div", { class: "toolbar" }, search), busList);
  const width = view.clientWidth > 1000 ? view.clientWidth / 2 - 40 : Math.max(view.clientWidth - 34, 240);
  const times = batteries.flatMap(({ curve }) => [curve[0][0], curve.at(-1)[0]]);
  const x = hourAxis(Math.floor(least(times, Number) / HOUR) * HOUR, Math.floor(most(times, Number) / HOUR + 1) * HOUR, width);
  const chosen = () => batteries.filter(({ vehicle }) => vehicle.toLowerCase().includes(search.value.trim().toLowerCase()))
    .sort((a, b) => naturally(a.vehicle, b.vehicle));
  setChildren(siteList, sites.length ? sites.map((site) => siteCard(day, site, width)) : empty("The plan has no chargers."));
  const batches = inBatches(busList, 24, chosen, (own) => html("div", { class: "charts" }, own.map((one) => batteryCard(one, width, x))),
    batteries.length ? undefined : "No electric bus runs on this day type.");
  return batches;
}
