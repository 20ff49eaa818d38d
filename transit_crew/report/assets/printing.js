// What the views that go to a printer share.

import { plan } from "./data.js";
import { button, empty, html, number, setChildren } from "./dom.js";

export const printButton = (text) => html("button", { type: "button", class: "primary", onclick: () => print() }, text);

/** Prints this node and nothing else of the page. */
export function printAlone(node) {
  document.querySelector(".alone")?.remove();
  const holder = document.body.appendChild(html("div", { class: "alone" }, node));
  addEventListener("afterprint", () => holder.remove(), { once: true });
  print();
}

/** A row for a table's head, which a browser repeats on every page. */
export function postedHeading(columns, title, about, valid) {
  // A head is repeated only while it is short, so a long list of dates is set small.
  const dates = valid && html("p", { style: valid.length > 300 && "font-size:8px" }, `Valid ${valid}`);
  return html("tr", { class: "heading" }, html("th", { colspan: columns },
    html("h3", {}, title),
    plan.isDraft && html("p", { class: "draft" }, "DRAFT, not to be posted"),
    html("p", {}, [plan.postings.agency, ...about].filter(Boolean).join(" · ")),
    dates));
}

/** Shows a long list a batch at a time, and all of it for printing. `render` makes the nodes for some items. */
export function inBatches(node, size, items, render, none = "Nothing matches the filter.") {
  const show = (count) => {
    const all = items();
    const more = html("p", { class: "more" },
      button(`Show more (${number(all.length - count)} left)`, "Show more", () => show(count * 2)));
    const scrolled = node.firstChild?.scrollTop ?? 0;
    setChildren(node, all.length ? render(all.slice(0, count)) : empty(none), all.length > count && more);
    node.firstChild.scrollTop = scrolled;
  };
  show(size);
  return { refresh: () => show(size), beforePrint: () => document.querySelector(".alone") || show(Infinity) };
}
