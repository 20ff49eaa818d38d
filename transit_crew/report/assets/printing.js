// What the views that go to a printer share.

import { button, empty, html, number, setChildren } from "./dom.js";

export const printButton = (text) => html("button", { type: "button", class: "primary", onclick: () => print() }, text);

/** Shows a long list a batch at a time, and all of it for printing. `render` makes the nodes for some items. */
export function inBatches(node, size, items, render) {
  const show = (count) => {
    const all = items();
    const more = html("p", { class: "more" },
      button(`Show more (${number(all.length - count)} left)`, "Show more", () => show(count * 2)));
    const scrolled = node.firstChild?.scrollTop ?? 0;
    setChildren(node, all.length ? render(all.slice(0, count)) : empty("Nothing matches the filter."), all.length > count && more);
    node.firstChild.scrollTop = scrolled;
  };
  show(size);
  return { refresh: () => show(size), beforePrint: () => show(Infinity) };
}
