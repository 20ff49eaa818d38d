// @ts-check
// Named versions of the plan: keep, restore and compare.
import { card, empty, html, select, setChildren, table } from "../../report/assets/dom.js";
import { change, get, onChange, post, say, store } from "./store.js";

const comparison = (old, next) => `compare?${new URLSearchParams({ old, new: next })}`;
const keptAt = (time) => new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function versionsView(node) {
  let drawn = "";
  const name = html("input", { required: true, pattern: ".*\\S.*", placeholder: "Such as: sent to the union", "aria-label": "Name of the version" });
  const list = html("div");
  const sides = [select("Compare from", [], setLink), select("Compare to", [], setLink)];
  const link = html("a", { target: "_blank", rel: "noopener" }, "Open the comparison");

  function setLink() {
    link.href = comparison(sides[0].value, sides[1].value);
  }

  const versionRow = (version) => [version.name, keptAt(version.saved), html("div", { class: "toolbar" },
    html("a", { href: comparison(version.id, "now"), target: "_blank", rel: "noopener" }, "Compare with now"),
    html("button", { type: "button", onclick: () => change("api/versions/restore", { id: version.id }) }, "Restore"))];

  function draw({ versions }) {
    if (drawn === JSON.stringify(versions)) return;
    drawn = JSON.stringify(versions);
    setChildren(list, versions.length ? table(["Name", "Kept", ""], versions.map(versionRow))
      : empty("No version is kept yet. Name the plan as it is now, to come back to it or compare with it later."));
    const options = [["start", "The plan at the start"], ...versions.map((each) => [String(each.id), each.name]), ["now", "The plan now"]];
    sides.forEach((side, at) => {
      const chosen = side.value || ["start", "now"][at];
      setChildren(side, options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)));
    });
    setLink();
  }

  async function show() {
    try {
      draw(await get("api/versions"));
    } catch (error) {
      drawn = "";
      setChildren(list, empty([`The versions could not be read: ${/** @type {Error} */ (error).message} `,
        html("button", { onclick: show }, "Try again")]));
    }
  }

  async function keep(event) {
    event.preventDefault();
    const text = name.value.trim();
    try {
      draw(await post("api/versions", { revision: store.state.revision, day: store.day.name, name: text }));
      name.value = "";
      say(`Kept the version "${text}".`, false);
    } catch (error) {
      say(/** @type {Error} */ (error).message, true);
    }
  }

  setChildren(node, html("div", { class: "versions-panel" },
    card("Versions", "Restoring one is a step that Undo takes back",
      html("form", { class: "toolbar", onsubmit: keep }, name, html("button", { class: "primary" }, "Keep this version")), list),
    card("Compare", "Opens in a new tab", html("div", { class: "toolbar" }, sides[0], "with", sides[1], link))));
  onChange(() => node.checkVisibility() && show());
  return { show };
}
