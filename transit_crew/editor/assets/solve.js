// @ts-check
// Solving again in the background: start, progress, and the result to accept or discard.
import { html, number, plural, setChildren, table } from "../../report/assets/dom.js";
import { change, get, onChange, post, say, store } from "./store.js";

const POLL_MS = 400;

function solvedFigure({ name, start, now, unit }) {
  const digits = unit === "hours" ? 1 : 0;
  const by = Number((now - start).toFixed(digits));
  const difference = by ? html("b", { class: by > 0 && "rise" }, by > 0 ? "+" : "−", number(Math.abs(by), digits)) : "same";
  return [name, number(start, digits), number(now, digits), difference];
}

export function solvePanel(node, chosenDutyIds) {
  /** @type {any} */ let job = { state: "none" };
  let drawn = "";
  let timer = 0;
  let turn = 0;
  const progress = html("span", { class: "spacer" });
  const panel = html("div", { class: "card solve-panel", tabindex: -1 });
  const action = (text, onclick, kind = "") => html("button", { type: "button", class: kind, onclick }, text);

  /** Of answers that cross, the one to the latest request counts. */
  async function ask(request, isPoll = false) {
    const mine = ++turn;
    clearTimeout(timer);
    try {
      const answer = await request;
      if (mine === turn) job = answer;
    } catch (error) {
      if (!isPoll) say(/** @type {Error} */ (error).message, true);
    }
    if (mine !== turn) return;
    if (job.state === "running") timer = setTimeout(refresh, POLL_MS);
    draw();
  }
  const refresh = () => ask(get("api/solve"), true);
  const start = (duties) => ask(post("api/solve", { revision: store.state.revision, day: store.day.name, duties }));
  const discard = () => ask(post("api/solve/discard", {}));

  function startChosen() {
    const duties = chosenDutyIds();
    if (duties.length) start(duties);
    else say("Choose some duties first, or solve all that is not locked.", true);
  }

  async function accept() {
    await change("api/solve/accept", {});
    refresh();
  }

  function contents() {
    const bar = (...children) => html("div", { class: "toolbar" }, ...children);
    if (job.state === "running") {
      return bar(html("progress", { "aria-label": "Solving" }), progress, action("Stop", () => ask(post("api/solve/stop", {}))));
    }
    if (job.state === "done" && (job.changed || job.figures.some((each) => each.start !== each.now))) {
      return [
        html("p", { role: "status" }, html("b", {}, `The solver changes ${plural(job.changed, "duty", "duties")} on ${job.day}.`)),
        table(["", "Before", "After", "Change"], job.figures.map(solvedFigure), 1),
        bar(action("Accept", accept, "primary"), action("Discard", discard)),
      ];
    }
    if (job.state === "none") {
      return bar(action("Solve chosen duties", startChosen), action("Solve all unlocked", () => start(null)));
    }
    const text = job.state === "failed" ? `Nothing was changed: ${job.error}` : `The solver found nothing better on ${job.day}.`;
    return bar(html("span", { class: "spacer", role: "status" }, text, html("br"), "Try more duties, fewer locks or a longer run."),
      action("Close", discard));
  }

  function draw() {
    progress.textContent = job.state !== "running" ? "" : [
      job.stage.includes(job.day) ? job.stage : `${job.day}: ${job.stage}`, job.cost && `cost ${number(job.cost)}`, job.bound && `bound ${number(job.bound)}`,
      `${number(job.seconds ?? 0)} s`].filter(Boolean).join(" · ");
    // The buttons stay put while the progress changes, or a click on Stop could be lost.
    const text = job.state === "running" ? job.state : JSON.stringify([job.state, job.day, job.error, job.figures]);
    if (text === drawn) return;
    drawn = text;
    if (panel.contains(document.activeElement)) panel.focus();
    panel.dataset.state = job.state;
    setChildren(panel, html("h2", {}, "Solve again"), contents());
  }

  setChildren(node, panel);
  draw();
  refresh();
  onChange(() => job.state === "done" && refresh());
  return { show: refresh };
}
