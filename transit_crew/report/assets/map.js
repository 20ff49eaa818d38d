// Depots and relief points over the network's own lines. There are no tiles: the page works offline.

import { roundStep } from "./charts.js";
import { plan } from "./data.js";
import { button, clamp, empty, groupBy, hideTip, html, least, legend, most, number, onDrag, onZoom, plural, setChildren, showTip, svg } from "./dom.js";

const KM_A_DEGREE = 111.2;

export function networkMap(day, width, height) {
  const points = plan.map.points.map(([kind, id, name, lat, lon]) => ({ kind, id, name, lat, lon }));
  if (!points.length) return empty("No depot or relief point has coordinates.");
  const shrink = Math.cos((points[0].lat * Math.PI) / 180);
  const toKm = (lat, lon) => [
    (((lon - points[0].lon + 540) % 360) - 180) * shrink * KM_A_DEGREE,
    (points[0].lat - lat) * KM_A_DEGREE,
  ];
  const lines = plan.map.lines.map((flat) =>
    Array.from({ length: flat.length / 2 }, (_, at) => toKm(flat[2 * at], flat[2 * at + 1])));
  for (const point of points) point.km = toKm(point.lat, point.lon);
  const view = fitView([...points.map((point) => point.km), ...lines.flat()], width, height);
  const home = { ...view };
  const network = svg("path", {
    d: lines.map((line) => `M${line.map((km) => km.map((value) => value.toFixed(3))).join("L")}`).join(""),
    fill: "none", stroke: "#b4c3d4", "stroke-width": 1.5, "stroke-linejoin": "round", "vector-effect": "non-scaling-stroke",
  });
  const takeovers = groupBy(day.pieces, (piece) => piece.from);
  const pullOuts = groupBy(day.blocks, (block) => block.depot);
  const uses = (point) => takeovers.get(point.id)?.length ?? 0;
  const busiest = Math.max(most(points, (point) => (point.kind === "depot" ? 0 : uses(point))), 1);
  const marks = points.map((point) => mapMark(point, uses(point), busiest, pullOuts.get(point.id) ?? []));
  const ruler = svg("g", { transform: `translate(14 ${height - 14})` });
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Map" }, network, marks, ruler);
  const draw = () => {
    network.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
    const spots = points.map(({ km }) => [view.x + km[0] * view.scale, view.y + km[1] * view.scale]);
    spots.forEach((spot, at) => marks[at].setAttribute("transform", `translate(${spot})`));
    thinLabels(marks, spots);
    // A swipe scrolls the page, until the map is zoomed in and has somewhere to go.
    picture.style.touchAction = view.scale > home.scale * 1.01 ? "none" : "pan-y";
    const km = roundStep(60 / view.scale, 1);
    setChildren(ruler, svg("path", { d: `M0 -4V0H${km * view.scale}V-4`, fill: "none", stroke: "#5a6878" }),
      svg("text", { x: 4, y: -6 }, `${number(km, 3)} km`));
  };
  const zoom = (wanted, x = width / 2, y = height / 2) => {
    const factor = clamp(view.scale * wanted, home.scale / 2, Math.max(2000, home.scale)) / view.scale;
    Object.assign(view, { scale: view.scale * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor });
    draw();
  };
  onDrag(picture, (dx, dy) => draw(Object.assign(view, { x: view.x + dx, y: view.y + dy })));
  onZoom(picture, (factor, event) => {
    const box = picture.getBoundingClientRect();
    zoom(factor, event.clientX - box.left, event.clientY - box.top);
  });
  draw();
  return [
    html("div", { class: "map" }, picture, html("div", { class: "toolbar" },
      button("+", "Zoom in", () => zoom(1.6)), button("−", "Zoom out", () => zoom(1 / 1.6)),
      button("Fit", "Show all", () => draw(Object.assign(view, home))))),
    legend([["Depot", "#14283f"], ["Relief point in use", "#c9602b"], ["Not used on this day", "#8796a6"]]),
  ];
}

function fitView(spots, width, height) {
  const [across, down] = [0, 1].map((axis) => [least(spots, (km) => km[axis]), most(spots, (km) => km[axis])]);
  const extent = ([low, high]) => Math.max(high - low, 0.5);
  const scale = Math.min((width - 80) / extent(across), (height - 70) / extent(down));
  return { scale, x: (width - (across[0] + across[1]) * scale) / 2, y: (height - (down[0] + down[1]) * scale) / 2 };
}

/** Hides each name that would lie on an earlier one, or on a depot. Zooming in brings it back. */
function thinLabels(marks, spots) {
  const shown = [];
  const depots = spots.filter((_, at) => marks[at].matches(".depot"));
  marks.forEach((mark, at) => {
    const label = mark.querySelector("text");
    if (!label) return;
    const box = { x: spots[at][0], y: spots[at][1], half: label.textContent.length * 3.6 };
    const isClear = shown.every(({ x, y, half }) => Math.abs(x - box.x) > half + box.half || Math.abs(y - box.y) > 26)
      && depots.every(([x, y]) => Math.abs(x - box.x) > box.half + 7 || Math.abs(y - (box.y - 16)) > 14);
    label.setAttribute("visibility", isClear ? "visible" : "hidden");
    if (isClear) shown.push(box);
  });
}

function mapMark(point, takeovers, busiest, blocks) {
  const vehicles = new Set(blocks.map((block) => block.vehicle)).size;
  const onpointermove = (event) => showTip(event, [
    point.name,
    point.kind === "depot" ? `Depot ${point.id}, ${plural(vehicles, "vehicle")}` : `Relief point ${point.id}`,
    `A driver takes a bus here ${plural(takeovers, "time")}`,
  ]);
  const rim = { stroke: "#fff", "stroke-width": 1.5 };
  const shapes = point.kind === "depot"
    ? [svg("rect", { x: -7, y: -7, width: 14, height: 14, rx: 3, fill: "#14283f", ...rim }),
      svg("text", { y: -12, "text-anchor": "middle" }, point.name)]
    : [svg("circle", { r: 3.5 + 5.5 * Math.sqrt(takeovers / busiest), fill: takeovers ? "#c9602b" : "#8796a6", ...rim })];
  return svg("g", { class: point.kind, onpointermove, onpointerleave: hideTip }, shapes);
}
