// @ts-check
// A table of duties that are moved up and down their column, by pointer or by keyboard.
import { clamp, html, period, setChildren } from "../../report/assets/dom.js";

/**
 * A row is {id, name, note, hours, isPinned, problems, cells: [{duties, word, isBad}]}.
 * `judge(held)` resolves to {row id: null if legal | why not}, and `move(held, row)` makes the edit.
 */
export function rosterGrid(judge, move) {
  const [head, body] = [html("thead"), html("tbody")];
  const node = html("div", { class: "card scroll roster-grid" }, html("table", {}, head, body));
  const hint = html("p", { class: "note roster-hint", role: "status" });
  let drawn = new Map();
  let cursor = { id: "", column: 0 };
  /** @type {any} */ let held = null;
  /** @type {any} */ let press = null;

  const rowOf = (element) => drawn.get(element?.closest("tr")?.dataset.row);
  const slots = (parent, column) => [...parent.querySelectorAll(`[data-column="${column}"]`)];

  function drawRow(row) {
    const cell = ({ duties, word, isBad }, column) => {
      const slot = { tabindex: -1, "data-column": column };
      const chip = (work) => html("span",
        { ...slot, class: "roster-duty", role: "button", "data-duty": work.duty, title: work.reason || `Duty ${work.duty}` },
        html("b", {}, work.duty), " ", period(work));
      return html("td", { class: isBad && "broken" },
        html("div", {}, duties.length ? duties.map(chip) : html("span", { ...slot, class: "roster-off" }, word)));
    };
    return html("tr", { "data-row": row.id },
      html("th", { scope: "row", title: `${row.name} ${row.note}` }, row.name, " ", html("small", {}, row.note)),
      row.cells.map(cell), html("td", { class: "number" }, row.hours), html("td", { class: "roster-why" }));
  }

  function mark({ row, element }) {
    const why = held?.targets?.[row.id];
    const text = why === undefined ? row.problems : why?.replace(`Driver ${row.id}, `, "") ?? "Can take it";
    element.className = why === null ? "legal" : why ? "illegal" : text ? "broken" : "";
    if (element.lastChild.textContent !== text) element.lastChild.textContent = element.lastChild.title = text;
  }

  function aim(target) {
    node.querySelector("td.aimed")?.classList.remove("aimed");
    if (!held) {
      hint.textContent = "Drag a duty up or down to another row. Keys: arrows move, Enter picks up and drops, Escape cancels.";
      return;
    }
    held.over = target;
    target?.element.children[held.column + 1].classList.add("aimed");
    const name = `Duty ${held.duty}`;
    if (!target || target.row.id === held.row.id) {
      hint.textContent = `${name} is picked up. ${held.error ?? (held.targets ? "Green rows can take it." : "Checking the rows…")}`;
      return;
    }
    const why = held.targets?.[target.row.id];
    const other = !target.row.isPinned && target.row.cells[held.column].duties[0];
    const verdict = why === null ? ": legal." : why ? `: ${why}` : "";
    hint.textContent = `${name} to ${target.row.name}${other ? `, in exchange for duty ${other.duty}` : ""}${verdict}`;
  }

  async function pickUp(chip) {
    if (node.hasAttribute("aria-busy")) return;
    const source = rowOf(chip);
    held = { chip, row: source.row, column: Number(chip.dataset.column), duty: chip.dataset.duty };
    const mine = held;
    chip.classList.add("held");
    aim(source);
    try {
      mine.targets = { ...(await judge(mine)), [mine.row.id]: undefined };
    } catch (error) {
      mine.error = `The rows could not be checked: ${/** @type {Error} */ (error).message}`;
    }
    if (held !== mine) return;
    drawn.forEach(mark);
    aim(held.over);
  }

  function release(isDropped = false) {
    const was = held;
    held = press = null;
    aim(null);
    if (!was) return;
    was.chip.classList.remove("held");
    drawn.forEach(mark);
    if (isDropped && was.over && was.over.row.id !== was.row.id) move(was, was.over.row);
  }

  function step(slot, key) {
    const column = Number(slot.dataset.column);
    const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (across) return held ? slot : slots(slot.closest("tr"), column + across)[0] ?? slot;
    const down = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[key];
    if (!down) return null;
    // A held duty goes from row to row, past the other open duties.
    const all = slots(node, column).filter((each) => !held || each === slot || !each.previousSibling);
    return all[clamp(all.indexOf(slot) + down, 0, all.length - 1)];
  }

  node.addEventListener("keydown", (event) => {
    const slot = event.target;
    if (!slot.dataset.column || event.ctrlKey || event.metaKey || event.altKey) return;
    const next = step(slot, event.key);
    if (next) {
      next.focus({ preventScroll: true });
      // The pinned rows cover the top of the table.
      node.style.scrollPaddingTop = `${head.offsetHeight + 4}px`;
      if (head.contains(next)) next.parentNode.scrollTop = next.offsetTop - next.parentNode.offsetTop;
      else next.scrollIntoView({ block: "nearest", inline: "nearest" });
      aim(rowOf(next));
    } else if (event.key === "Escape" && held) {
      held.chip.focus();
      release();
    } else if (event.key === "Enter" || event.key === " ") {
      if (held) release(true);
      else if (slot.dataset.duty) pickUp(slot);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });
  node.addEventListener("focusin", ({ target }) => {
    if (!target.dataset.column) return;
    node.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
    target.tabIndex = 0;
    cursor = { id: rowOf(target).row.id, column: Number(target.dataset.column) };
  });

  const follow = () => aim(rowOf(document.elementFromPoint(press.x, press.y)));
  function scrollAtEdges() {
    if (!press || !held) return;
    // Only past the rows, so that no row moves away from a pointer that rests on it.
    const top = head.firstChild.getBoundingClientRect().bottom;
    const bottom = Math.min(node.getBoundingClientRect().bottom, innerHeight - 8);
    const by = press.y > bottom ? 14 : press.y < top ? -14 : 0;
    if (by) {
      node.scrollTop += by;
      follow();
    }
    requestAnimationFrame(scrollAtEdges);
  }
  node.addEventListener("pointerdown", (event) => {
    release();
    const chip = event.target.closest(".roster-duty");
    if (chip && !event.button) press = { chip, x: event.clientX, y: event.clientY };
  });
  addEventListener("pointermove", (event) => {
    if (!press || node.hasAttribute("aria-busy") || (!held && Math.hypot(event.clientX - press.x, event.clientY - press.y) < 4)) return;
    Object.assign(press, { x: event.clientX, y: event.clientY });
    if (!held) {
      pickUp(press.chip);
      requestAnimationFrame(scrollAtEdges);
    }
    follow();
  });
  addEventListener("pointerup", () => {
    if (!press) return;
    if (held?.over) slots(held.over.element, held.column)[0].focus({ preventScroll: true });
    release(true);
  });
  addEventListener("pointercancel", () => release());

  /** Only rows that have changed are built again. */
  function draw(header, rows) {
    release();
    const hadFocus = node.contains(document.activeElement);
    const before = drawn;
    drawn = new Map(rows.map((row) => {
      const [text, old] = [JSON.stringify(row), before.get(row.id)];
      return [row.id, old?.text === text ? old : { row, text, element: drawRow(row) }];
    }));
    drawn.forEach(mark);
    const elements = (isPinned) => [...drawn.values()].filter(({ row }) => !!row.isPinned === isPinned).map((each) => each.element);
    setChildren(head, html("tr", {}, header.map((name) => html("th", { scope: "col" }, name))), elements(true));
    const wanted = elements(false);
    const kept = new Set(wanted);
    for (const child of [...body.children]) if (!kept.has(child)) child.remove();
    let next = body.firstChild;
    for (const element of wanted) {
      if (element === next) next = next.nextSibling;
      else body.insertBefore(element, next);
    }
    const home = drawn.get(cursor.id)?.element ?? wanted[0] ?? head;
    const slot = slots(home, cursor.column)[0] ?? slots(home, 0)[0];
    node.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
    slot?.setAttribute("tabindex", "0");
    if (hadFocus) slot?.focus({ preventScroll: true });
  }

  return { node, hint, draw };
}
