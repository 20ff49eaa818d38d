// @ts-check
// A Gantt chart whose bars can be dragged to a row of this chart or of another.

import { hideTip, showTip } from "../../report/assets/dom.js";
import { Gantt } from "../../report/assets/gantt.js";
import { choose, desk, make } from "./desk.js";

const EDGE = { top: 22, bottom: 10, speed: 9 };

/**
 * `grab(row, time, keys)` gives the choice that a press makes. `drop(choice, row, time, keys)` gives the
 * {move, notes} of letting go there. `step(by)` gives the choice of the left and right arrow keys.
 */
export class DragChart extends Gantt {
  constructor(id, name, times, rules) {
    super(name, times, { paint: rules.paint, describe: rules.describe, pick() {} });
    this.rules = rules;
    this.node.id = id;
    this.node.setAttribute("role", "application");
    this.node.setAttribute("aria-label", `${name}. The arrow keys choose, and Enter goes to the side panel.`);
    this.node.addEventListener("pointerdown", (event) => this.press(event), true);
    this.node.addEventListener("keydown", (event) => this.onKey(event));
  }

  onKey(event) {
    const { rows } = /** @type {any} */ (this);
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -1e9, End: 1e9 }[event.key];
    const right = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    let choice;
    if (down) {
      const row = rows[Math.max(0, Math.min(rows.findIndex(this.rules.isCurrent) + down, rows.length - 1))];
      choice = row && this.rules.grab(row, null, {});
    } else if (right) choice = this.rules.step(right);
    else if (event.key === "Enter") {
      const first = document.querySelector("#details [data-first]") ?? document.querySelector("#details button");
      /** @type {HTMLElement | null} */ (first)?.focus();
    } else return;
    event.preventDefault();
    if (choice) choose(choice, Boolean(down && event.shiftKey && choice.duty && !desk.chosen.has(choice.duty)));
  }

  press(down) {
    const { row, time } = this.under(down);
    if (down.button !== 0 || down.target !== this.canvas || !row) return;
    const choice = this.rules.grab(row, time, down);
    const isAdded = Boolean(choice.duty && (down.ctrlKey || down.metaKey));
    const canDrag = !isAdded && this.rules.canDrag(choice);
    const charts = Object.values(desk.charts);
    const ended = new AbortController();
    const on = (name, listener) => addEventListener(name, listener, { signal: ended.signal, capture: true });
    const { revision } = document.body.dataset;
    let [pointer, keys, hasMoved] = [down, down, false];
    this.node.focus({ preventScroll: true });
    if (canDrag) this.node.setPointerCapture(down.pointerId); // or the chart would pan

    const hovered = () => charts.find((chart) => chart.rules.drop === this.rules.drop
      && chart.node.contains(document.elementFromPoint(pointer.clientX, pointer.clientY)));
    const aim = () => {
      const place = hovered()?.under(pointer);
      const found = place?.row && this.rules.drop(choice, place.row, place.time, keys);
      desk.drag = { row: found?.move && place.row, ...found };
      showTip(pointer, found?.move ? [found.move[0], ...found.notes] : this.rules.hint());
      for (const chart of charts) chart.draw();
    };
    const end = () => {
      ended.abort();
      desk.drag = null;
      hideTip();
      for (const chart of charts) chart.draw();
    };
    const frame = () => {
      if (ended.signal.aborted) return;
      if (revision !== document.body.dataset.revision) return end(); // what is held may be gone
      const node = hovered()?.node;
      const box = node?.getBoundingClientRect();
      if (box && pointer.clientY < box.top + EDGE.top) node.scrollTop -= EDGE.speed;
      else if (box && pointer.clientY > box.bottom - EDGE.bottom) node.scrollTop += EDGE.speed;
      const now = [pointer, keys, node?.scrollTop, desk.targets];
      if (now.some((value, at) => value !== drawn[at])) aim();
      drawn = now;
      requestAnimationFrame(frame);
    };
    let drawn = /** @type {any[]} */ ([]);

    on("pointermove", (event) => {
      pointer = keys = event;
      if (hasMoved || Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 4) return;
      hasMoved = true;
      if (!canDrag) return;
      desk.drag = {};
      choose(choice);
      frame();
    });
    on("pointerup", (event) => {
      pointer = keys = event;
      if (hasMoved && canDrag) aim();
      const move = desk.drag?.move;
      end();
      if (hasMoved) make(move);
      else choose(choice, isAdded);
    });
    on("pointercancel", end);
    for (const name of ["keydown", "keyup"]) {
      on(name, (event) => {
        keys = event;
        if (event.key === "Alt") event.preventDefault(); // it would open the browser's menu
        if (event.key === "Escape") end();
      });
    }
  }
}
