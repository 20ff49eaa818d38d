// @ts-check
// The frame of the editor: its tabs, the day, undo, saving and the plan's figures.

import { html, number, plural, setChildren } from "../../report/assets/dom.js";
import { dutiesView } from "./duties.js";
import { rosterView } from "./roster.js";
import { change, load, onChange, poll, say, store } from "./store.js";
import { versionsView } from "./versions.js";

/** @returns {any} */
const part = (id) => document.getElementById(id);
const makers = new Map(Object.entries({ duties: dutiesView, roster: rosterView, versions: versionsView }));
const views = new Map();
let lostText = "";
let isSaving = false;

function showTab() {
  const name = makers.has(location.hash.slice(1)) ? location.hash.slice(1) : "duties";
  for (const each of makers.keys()) part(`tab-${each}`).hidden = each !== name;
  for (const link of part("views").children) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  if (!views.has(name)) views.set(name, makers.get(name)?.(part(`tab-${name}`)));
  views.get(name).show();
}

function figure({ name, start, now, unit }) {
  const digits = unit === "hours" ? 1 : 0;
  const text = (value) => number(value, digits) + ({ hours: " h", minutes: " min" }[unit] ?? "");
  const more = Number((now - start).toFixed(digits));
  return html("div", { class: "tile" }, html("dt", {}, name), html("dd", {}, text(now)),
    html("dd", { class: more ? "note moved" : "note" },
      more ? `${more > 0 ? "+" : "−"}${number(Math.abs(more), digits)} from ${number(start, digits)}` : "as at the start"));
}

function drawBanner() {
  const conflict = store.state?.conflict;
  const reload = html("button", { type: "button", onclick: () => change("api/reload") }, "Reload");
  part("banner").hidden = !store.isLost && !conflict;
  setChildren(part("banner"), store.isLost ? lostText : conflict && [conflict, " ", reload]);
}

function drawHeader() {
  const { state, day } = store;
  part("name").textContent = state.name;
  document.title = `${state.isSaved ? "" : "• "}${state.name} · editor`;
  part("saved").textContent = isSaving ? "Saving…" : state.isSaved ? "Saved" : "Edits kept, but not yet saved to the outputs";
  part("save").disabled = isSaving || Boolean(state.conflict);
  for (const step of ["undo", "redo"]) {
    part(step).disabled = !state[step];
    part(step).title = `${state[step] ?? `Nothing to ${step}`} (Ctrl+${step === "undo" ? "Z" : "Y"})`;
  }
  setChildren(part("day"), state.days.map(({ name, dates, violations, open }) => html("option", { value: name },
    [name, plural(dates, "date"), violations && plural(violations, "violation"), open && `${open} open`].filter(Boolean).join(" · "))));
  part("day").value = day.name;
  sessionStorage.setItem("day", day.name);
  setChildren(part("figures"), state.figures.map(figure));
  drawBanner();
}

async function save() {
  if (isSaving) return;
  isSaving = true;
  drawHeader();
  const isDone = await change("api/save");
  isSaving = false;
  drawHeader();
  if (isDone && !store.state.notes.length) say("The plan folder and all its outputs are written.");
}

async function step(name) {
  const label = store.state[name];
  if (label && await change(`api/${name}`)) {
    say([`${name === "undo" ? "Undone" : "Redone"}: ${label}.`, ...store.state.notes].join(" "));
  }
}

function onKey(event) {
  if (!store.state || !(event.ctrlKey || event.metaKey) || event.altKey) return;
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("textarea, input:not([type=checkbox])");
  if (key === "s") save();
  else if (!isTyping && (key === "z" || key === "y")) step(key === "y" || event.shiftKey ? "redo" : "undo");
  else return;
  event.preventDefault();
}

onChange(() => {
  drawHeader();
  if (!views.size) showTab();
});
part("day").addEventListener("change", () => load(part("day").value));
for (const name of ["undo", "redo"]) part(name).addEventListener("click", () => step(name));
part("save").addEventListener("click", () => store.state && save());
addEventListener("keydown", onKey);
addEventListener("hashchange", () => store.state && showTab());
addEventListener("focus", poll);
addEventListener("connection", (event) => {
  lostText = /** @type {CustomEvent} */ (event).detail;
  drawBanner();
});

async function watch() {
  await poll();
  setTimeout(watch, 2000);
}
await load(sessionStorage.getItem("day"));
setTimeout(watch, 2000);
