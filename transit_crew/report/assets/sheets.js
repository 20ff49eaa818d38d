// @ts-check
// The sheets that a depot posts. report/postings defines them; this only sets them out in pages.

import { remember } from "./address.js";
import { plan } from "./data.js";
import { clock, groupBy, html, select, setChildren } from "./dom.js";
import { inBatches, postedHeading, printButton } from "./printing.js";

const BID_PACKAGE = ["Weekly lines", "Extraboard"];
const ROWS_AT_FIRST = 150;

async function unpackSheet(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function sheetCell(value, kind) {
  if (value == null || kind === "text") return value;
  if (kind === "day" || kind === "lines") return value.split(kind === "day" ? "  " : "\n").map((line) => html("div", {}, line));
  if (kind === "time") return clock(value);
  const minutes = Math.round(value / 60);
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}

/** Each row with its part: the block, depot, place or driver whose page it is on. */
async function sheetRows({ name, packed, about, valid }) {
  const { columns, rows, headedBy } = await unpackSheet(packed);
  const parts = new Map();
  return rows.map((row) => {
    const keys = row.slice(0, headedBy);
    const id = JSON.stringify(keys);
    if (!parts.has(id)) {
      const isNamed = (at) => ["Block", "Vehicle", "Driver"].includes(columns[at][0]);
      const heading = keys.map((key, at) => (key && isNamed(at) ? `${columns[at][0]} ${key}` : key)).filter(Boolean).join(" · ");
      parts.set(id, { name, heading, about, valid, columns: columns.slice(headedBy) });
    }
    return { part: parts.get(id), cells: row.slice(headedBy) };
  });
}

function sheetPage([{ name, heading, about, valid, columns }, rows]) {
  return html("section", { class: "card posted sheet" }, html("table", {},
    html("thead", {},
      postedHeading(columns.length, heading ? `${name}: ${heading}` : name, about, valid),
      html("tr", {}, columns.map(([title, kind]) => html("th", { class: `of-${kind}` }, title)))),
    html("tbody", {}, rows.map(({ cells }) =>
      html("tr", {}, columns.map(([, kind], at) => html("td", { class: `of-${kind}` }, sheetCell(cells[at], kind))))))));
}

/** By name, the sheets that are printed together. */
function sheetChoices(day) {
  const daily = day.raw.sheets.map(([name, packed]) => ({ name, packed, about: [day.name], valid: day.raw.paddles.valid }));
  const weekly = plan.postings.sheets.map(([name, packed]) => ({ name, packed, about: [], valid: plan.postings.period }));
  const choices = groupBy([...daily, ...weekly], ({ name }) => (BID_PACKAGE.includes(name) ? "Bid package" : name));
  choices.get("Bid package")?.sort((a, b) => BID_PACKAGE.indexOf(a.name) - BID_PACKAGE.indexOf(b.name));
  return choices;
}

export function sheetView(day, view, place) {
  const choices = sheetChoices(day);
  const list = html("div", { class: "stack" });
  let rows = [];
  let batches = null;
  const chosen = () => rows.filter((row) => !part.value || row.part.heading === part.value);
  const render = (some) => html("div", { class: "sheets" }, [...groupBy(some, (row) => row.part)].map(sheetPage));
  const load = async () => {
    const name = sheet.value;
    setChildren(list);
    const loaded = (await Promise.all(choices.get(name).map(sheetRows))).flat();
    if (name !== sheet.value) return;
    rows = loaded;
    const headings = [...new Set(rows.map((row) => row.part.heading))].filter(Boolean);
    setChildren(part, ["", ...headings].map((value) => html("option", { value }, value || "All pages")));
    part.hidden = headings.length < 2;
    batches = inBatches(list, ROWS_AT_FIRST, chosen, render, "This sheet has no rows.");
  };
  const part = select("Pages", [], () => batches?.refresh());
  const sheet = select("Sheet", [...choices.keys()].map((name) => [name, name]), () => {
    remember({ sheet: sheet.value });
    load();
  });
  if (choices.has(place.get("sheet"))) sheet.value = place.get("sheet");
  setChildren(view, html("div", { class: "toolbar" }, sheet, part, html("span", { class: "spacer" }), printButton("Print")), list);
  load();
  return { beforePrint: () => batches?.beforePrint(), refresh: () => batches?.refresh() };
}
