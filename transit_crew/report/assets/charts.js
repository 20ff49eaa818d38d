// Step charts: needs through the day, and the search's progress.

import { HOUR, clamp, clock, empty, fill, hideTip, html, least, legend, most, number, showTip, svg } from "./dom.js";

export function roundStep(span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => span / step <= count);
}

export function ticks(low, high, step) {
  const values = [];
  for (let at = Math.ceil(low / step); at * step <= high + step / 1e6; at++) values.push(at * step || 0);
  return values;
}

export function hourAxis(low, high, width) {
  const hours = [1, 2, 3, 6, 12, 24].find((count) => (high - low) / HOUR / count <= width / 60) ?? 48;
  return { low, high, step: hours * HOUR, text: clock };
}

function valueAt({ points, isSloped }, x) {
  const at = points.findLastIndex((point) => point[0] <= x);
  const [[from, value], next] = [points[Math.max(at, 0)], points[at + 1]];
  return isSloped && at >= 0 && next ? value + ((next[1] - value) * (x - from)) / (next[0] - from) : value;
}

/** Each series has a name, a colour and points [x, y] in order of x. A value holds until the next point, unless it `isSloped`. */
export function stepChart({ name, width, height, series, x, y }) {
  const [left, right, top, bottom] = [(y.width ?? y.text(y.high).length) * 7 + 16, width - 18, 8, height - 22];
  const toX = (value) => left + ((value - x.low) / (x.high - x.low)) * (right - left);
  const toY = (value) => bottom - ((value - y.low) / (y.high - y.low)) * (bottom - top);
  const lines = series.map(({ points, colour, isFilled, isDashed, isSloped }) => {
    const steps = points.map((point) => `${isSloped ? "L" : "H"}${toX(point[0]).toFixed(1)}${isSloped ? " " : "V"}${toY(point[1]).toFixed(1)}`);
    const d = `M${toX(points[0][0])} ${toY(points[0][1])}${steps.join("")}H${right}`;
    return [
      isFilled && svg("path", { d: `${d}V${bottom}H${left}Z`, fill: colour, opacity: 0.12 }),
      svg("path", { d, fill: "none", stroke: colour, "stroke-width": 1.75, "stroke-dasharray": isDashed && "5 4" }),
    ];
  });
  const cursor = svg("line", { y1: top, y2: bottom, stroke: "#5a6878", visibility: "hidden" });
  const onpointermove = (event) => {
    const box = event.currentTarget.getBoundingClientRect();
    const at = clamp(((event.clientX - box.left) / box.width) * width, left, right);
    const value = x.low + ((at - left) / (right - left)) * (x.high - x.low);
    fill(cursor, { x1: at, x2: at, visibility: "visible" }, []);
    showTip(event, [x.text(value), ...series.map((line) => `${line.name}: ${number(valueAt(line, value))}`)]);
  };
  const onpointerleave = () => {
    cursor.setAttribute("visibility", "hidden");
    hideTip();
  };
  const frame = { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name };
  return svg("svg", { ...frame, onpointermove, onpointerleave },
    ticks(y.low, y.high, y.step).map((value) => [
      svg("line", { x1: left, x2: right, y1: toY(value), y2: toY(value), stroke: "#e6ebf0" }),
      svg("text", { x: left - 8, y: toY(value) + 4, "text-anchor": "end" }, y.text(value)),
    ]),
    ticks(x.low, x.high, x.step).map((value) =>
      svg("text", { x: toX(value), y: height - 5, "text-anchor": "middle" }, x.text(value))),
    lines, cursor);
}

/** How many spans are under way, at each time when that changes. */
function underWay(spans, start) {
  const changes = new Map([[start, 0]]);
  for (const span of spans) {
    changes.set(span.start, (changes.get(span.start) ?? 0) + 1);
    changes.set(span.end, (changes.get(span.end) ?? 0) - 1);
  }
  let count = 0;
  return [...changes].sort((a, b) => a[0] - b[0]).map(([time, change]) => [time, (count += change)]);
}

export function needsChart(day, width) {
  const atWork = day.duties.flatMap((duty) => duty.events().filter((event) => event.kind !== "unpaid_break"));
  const series = [
    { name: "Drivers on paid time", colour: "#c9602b", points: underWay(atWork, day.start) },
    { name: "Vehicles out", colour: "#1769c4", points: underWay(day.blocks, day.start), isFilled: true },
  ];
  const peaks = series.map((line) => most(line.points, (point) => point[1]));
  const step = Math.max(1, roundStep(Math.max(...peaks, 1), 5));
  return [
    stepChart({
      name: "Vehicles and drivers through the day", width, height: 250, series,
      x: hourAxis(day.start, day.end, width),
      y: { low: 0, high: Math.ceil(Math.max(...peaks, 1) / step) * step, step, text: number },
    }),
    legend(series.map((line, at) => [`${line.name}, peak ${number(peaks[at])}`, line.colour])),
  ];
}

export function convergenceChart(day, width) {
  const { bound, figures } = day.raw;
  if (!day.raw.history.length) return empty("The search left no record of its progress.");
  const best = least(day.raw.history, (point) => point[1]);
  // A first, greedy answer may be so dear that it would flatten all the rest.
  const history = day.raw.history.filter((point) => point[1] <= best + Math.abs(best));
  const dearest = most(day.raw.history, (point) => point[1]);
  const series = [
    { name: "Pay and steering costs", colour: "#1769c4", points: history },
    bound != null && { name: "Proven lower bound", colour: "#14897f", points: [[0, bound]], isDashed: true },
    { name: "This plan's pay alone", colour: "#c9602b", points: [[0, figures.pay]], isDashed: true },
  ].filter(Boolean);
  const values = series.flatMap((line) => line.points.map((point) => point[1]));
  const [low, high] = [least(values, Number), most(values, Number)];
  const step = Math.max(1, roundStep(Math.max(high - low, best / 200, 1), 4));
  const seconds = Math.max(history.at(-1)[0] * 1.05, 0.1);
  return [
    stepChart({
      name: "Cost against search time", width, height: 200, series,
      x: { low: 0, high: seconds, step: roundStep(seconds, 7), text: (value) => `${number(value, 2)} s` },
      y: { low: (Math.ceil(low / step) - 1) * step, high: (Math.floor(high / step) + 1) * step, step, text: number },
    }),
    legend(series.map((line) => [line.name, line.colour])),
    html("p", { class: "note" }, `This plan: pay ${number(figures.pay)}, steering costs ${number(figures.steering)}.`,
      dearest > high && ` The first answers, of up to ${number(dearest)}, are not drawn.`),
  ];
}
