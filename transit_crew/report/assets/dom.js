// Building elements and writing values. Text only ever enters the page as a text node or an attribute.

export const HOUR = 3600;
export const byId = (id) => document.getElementById(id);

export function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child != null && child !== false) node.append(child);
  return node;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function setChildren(node, ...children) {
  node.replaceChildren();
  return fill(node, {}, children);
}

const twoDigits = (value) => String(value).padStart(2, "0");
export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const plural = (count, one, many = one + "s") => `${number(count)} ${count === 1 ? one : many}`;
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
export const most = (items, value) => items.reduce((top, item) => Math.max(top, value(item)), -Infinity);
export const least = (items, value) => -most(items, (item) => -value(item));
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const naturally = new Intl.Collator("en", { numeric: true }).compare;

export function clock(time) {
  const minutes = Math.abs(Math.floor(time / 60));
  return `${time < 0 ? "-" : ""}${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${number(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)}`;
}

export const period = (item) => `${clock(item.start)}–${clock(item.end)}`;

/** Reads 7, 7:30, 0730 or 25:10 as seconds. Anything else is NaN. */
export function readClock(text) {
  const found = /^(-?)(\d{1,2}?)(?:[:.]?([0-5]\d))?$/.exec(text.trim());
  return found ? (found[1] ? -1 : 1) * (Number(found[2]) * HOUR + Number(found[3] ?? 0) * 60) : NaN;
}

export const shortDate = (date) =>
  new Date(date).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });

export function once(make) {
  let value;
  return () => (value ??= make());
}

export function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(item);
  }
  return groups;
}

export const card = (title, note, ...children) =>
  html("section", { class: "card" }, html("h2", {}, title, note && html("small", {}, note)), ...children);
export const empty = (text) => html("p", { class: "empty" }, text);
export const button = (text, name, onclick) => html("button", { type: "button", title: name, "aria-label": name, onclick }, text);
export const legend = (entries) =>
  html("div", { class: "legend" },
    entries.map(([name, colour]) => html("span", {}, html("i", { style: `background:${colour}` }), name)));

/** Columns from `firstNumber` on are set to the right. */
export function table(header, rows, firstNumber = Infinity) {
  const cell = (tag) => (value, at) => html(tag, { class: at >= firstNumber && "number" }, value);
  return html("table", {},
    html("thead", {}, html("tr", {}, header.map(cell("th")))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell("td"))))));
}

export function select(name, options, onchange) {
  return html("select", { "aria-label": name, onchange },
    options.map(([value, text]) => html("option", { value }, text)));
}

export function showTip(event, lines) {
  const tip = byId("tip") ?? document.body.appendChild(html("div", { id: "tip", role: "tooltip" }));
  tip.hidden = !lines;
  if (!lines) return;
  setChildren(tip, lines.filter(Boolean).map((line) => html("div", {}, line)));
  const beside = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth - 16)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

export const hideTip = () => showTip(null, null);

/** Calls `drag(dx, dy)` while the pointer is held and moved, and `click` if it was not moved. */
export function onDrag(node, drag, click = () => {}) {
  let last = null;
  let hasMoved = false;
  node.addEventListener("pointerdown", (event) => {
    last = event;
    hasMoved = false;
  });
  node.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (!hasMoved && Math.hypot(dx, dy) < 4) return;
    hasMoved = true;
    last = event;
    hideTip();
    drag(dx, dy);
  });
  node.addEventListener("click", (event) => hasMoved || click(event));
  node.addEventListener("pointerleave", hideTip);
}

/** Calls `zoom(factor, event)` for Ctrl and the wheel, or a pinch. The wheel alone still scrolls. */
export function onZoom(node, zoom) {
  node.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 120), event);
  }, { passive: false });
}
