// Duty cards: each driver's paddle.

import { makeFilter, plan } from "./data.js";
import { clock, duration, html, period, setChildren } from "./dom.js";
import { inBatches, printButton } from "./printing.js";

function pieceTitle(day, piece) {
  const vehicle = day.vehicles.get(piece.block) ?? piece.block;
  return `Block ${piece.block}${vehicle === piece.block ? "" : `, vehicle ${vehicle}`} · ${period(piece)}`;
}

export function paddle(day, duty) {
  const pieces = [...duty.pieces];
  const rows = duty.events().filter((event) => event.kind !== "layover").map((event) => {
    const piece = event.block && pieces[0]?.start <= event.start && pieces.shift();
    return [
      piece && html("tr", { class: "piece" }, html("th", { colspan: 3 }, pieceTitle(day, piece))),
      html("tr", { class: event.kind.endsWith("break") && "rest" },
        html("td", {}, period(event)), html("td", {}, day.what(event)), html("td", {}, day.where(event))),
    ];
  });
  const figures = [
    ["Sign on", clock(duty.start)], ["Sign off", clock(duty.end)], ["Spread", duration(duty.end - duty.start)],
    ["Driving", duration(duty.driving)], ["Work", duration(duty.work)], ["Paid", duration(duty.paid)],
  ];
  return html("article", { class: "card paddle" },
    html("h3", {}, `Duty ${duty.id}`, duty.type !== "duty" && html("span", { class: "badge" }, duty.type)),
    html("p", { class: "note" }, `${plan.isDraft ? "DRAFT · " : ""}${day.name} · ${day.place(duty.depot)}`),
    duty.violations.map((text) => html("p", { class: "alert" }, text)),
    html("dl", {}, figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)))),
    html("table", {}, html("tbody", {}, rows)),
    html("p", { class: "note" }, duty.pay.map(([item, seconds]) => `${item} ${duration(seconds)}`).join(" · ")));
}

export function dutyCards(day, view) {
  const list = html("div", { class: "stack" });
  const filter = makeFilter(day, () => batches.refresh());
  setChildren(view, html("div", { class: "toolbar" }, filter.controls, html("span", { class: "spacer" }), printButton("Print, a page a duty")), list);
  const batches = inBatches(list, 24, () => day.duties.filter(filter.hasDuty),
    (duties) => html("div", { class: "paddles" }, duties.map((duty) => paddle(day, duty))));
  return batches;
}
