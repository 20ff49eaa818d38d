// A Gantt chart on a canvas that draws only the rows in sight, so that its speed does not depend on their number.

import { ticks } from "./charts.js";
import { HOUR, clamp, clock, html, onDrag, onZoom, showTip } from "./dom.js";

const ROW = 22;
const AXIS = 22;
const LABELS = 104;
const PAPER = { width: 1000, rows: 24 }; // fits a sheet that stands or lies
const FONT = "11px Inter, system-ui, 'Liberation Sans', sans-serif";
const TIME_STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((minutes) => minutes * 60);

/** The stretch of the day that the charts show. They share it, and so zoom together. */
export class TimeWindow {
  constructor(day) {
    this.day = day;
    this.charts = [];
    this.fit();
  }

  fit() {
    this.set(this.day.start, this.day.end - this.day.start);
  }

  set(start, span) {
    this.span = span;
    this.start = clamp(start, this.day.start, this.day.end - span);
    for (const chart of this.charts) chart.draw();
  }

  zoom(factor, about = this.start + this.span / 2) {
    const span = clamp(this.span / factor, HOUR / 2, this.day.end - this.day.start);
    this.set(about - ((about - this.start) * span) / this.span, span);
  }
}

/** `paint(row, chart)` draws a row; `describe` and `pick` get the row and the time under the pointer. */
export class Gantt {
  constructor(name, times, { paint, describe, pick }) {
    Object.assign(this, { times, paint, rows: [], width: 0, height: 0 });
    this.canvas = html("canvas", { role: "img", "aria-label": name });
    this.filler = html("div");
    this.node = html("div", { class: "gantt", tabindex: 0, onscroll: () => this.draw() }, this.canvas, this.filler);
    this.pen = this.canvas.getContext("2d");
    times.charts.push(this);
    this.canvas.addEventListener("pointermove", (event) => {
      const { row, time } = this.under(event);
      if (!event.buttons) showTip(event, row && describe(row, time));
    });
    const drag = (dx, dy) => {
      this.node.scrollTop -= dy;
      times.set(times.start - dx / this.scale(), times.span);
    };
    onDrag(this.canvas, drag, (event) => {
      const { row, time } = this.under(event);
      pick(row, time);
    });
    onZoom(this.canvas, (factor, event) => times.zoom(factor, this.under(event).time ?? times.start));
    new ResizeObserver(() => this.draw()).observe(this.node);
  }

  show(rows) {
    this.rows = rows;
    this.draw();
  }

  reveal(row) {
    const top = this.rows.indexOf(row) * ROW;
    const room = this.height - AXIS - ROW;
    if (top >= 0 && (top < this.node.scrollTop || top > this.node.scrollTop + room)) {
      this.node.scrollTop = Math.round((top - room / 2) / ROW) * ROW;
    }
    this.draw();
  }

  scale() {
    return (this.width - LABELS - 8) / this.times.span;
  }

  x(time) {
    return LABELS + (time - this.times.start) * this.scale();
  }

  under(event) {
    const box = this.canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    return {
      row: y < AXIS ? undefined : this.rows[Math.floor((y - AXIS + this.node.scrollTop) / ROW)],
      time: x < LABELS ? null : this.times.start + (x - LABELS) / this.scale(),
    };
  }

  resize() {
    this.height = this.node.clientHeight;
    this.filler.style.height = `${Math.max(0, this.rows.length * ROW + AXIS - this.height)}px`;
    this.canvas.style.height = `${this.height}px`;
    this.width = this.node.clientWidth;
    this.canvas.style.width = `${this.width}px`;
    const [width, height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
  }

  draw() {
    this.resize();
    this.render(this.node.scrollTop, devicePixelRatio);
  }

  /** The whole day and every row, on canvases that each fit a printed page. */
  pages(rows = this.rows) {
    const { day } = this.times;
    const times = { start: day.start, span: day.end - day.start };
    const sharpness = rows.length > 20 * PAPER.rows ? 1 : 2; // a city's pages must fit into memory
    return ticks(0, rows.length - 1, PAPER.rows).map((first) => {
      const own = rows.slice(first, first + PAPER.rows);
      const [width, height] = [PAPER.width, AXIS + own.length * ROW];
      const canvas = html("canvas", { width: width * sharpness, height: height * sharpness });
      Object.assign(Object.create(this), { pen: canvas.getContext("2d"), times, rows: own, width, height }).render(0, sharpness);
      return canvas;
    });
  }

  render(scrolled, sharpness) {
    const { pen, times, width, height } = this;
    pen.setTransform(sharpness, 0, 0, sharpness, 0, 0);
    Object.assign(pen, { font: FONT, textBaseline: "middle" });
    const step = TIME_STEPS.find((seconds) => seconds * this.scale() >= 56) ?? TIME_STEPS.at(-1);
    const marks = ticks(times.start, times.start + times.span, step);
    this.box(0, 0, width, height, "#fff");
    for (const time of marks) this.box(Math.round(this.x(time)), AXIS, 1, height, "#e9edf2");
    const first = Math.floor(scrolled / ROW);
    this.rows.slice(first, first + Math.ceil(height / ROW) + 1).forEach((row, at) => {
      this.top = AXIS + (first + at) * ROW - scrolled;
      this.paint(row, this);
      pen.globalAlpha = 1;
    });
    this.box(0, 0, width, AXIS, "#fff");
    this.box(0, AXIS - 1, width, 1, "#dde3ea");
    for (const time of marks) this.write(clock(time), Math.min(this.x(time), width - 17), AXIS / 2, "#5a6878", "center");
    if (!this.rows.length) this.write("Nothing matches the filter.", width / 2, height / 2, "#5a6878", "center");
  }

  box(x, y, width, height, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
  }

  write(text, x, y, colour, textAlign) {
    Object.assign(this.pen, { fillStyle: colour, textAlign });
    this.pen.fillText(text, x, y + 0.5);
  }

  // What follows is for `paint`, and draws on the current row.

  highlight() {
    this.box(0, this.top, this.width, ROW, "#1769c418");
  }

  /** Drawn last, since it covers the bars that run off to the left. */
  label(text, isChosen) {
    this.pen.globalAlpha = 1;
    this.box(0, this.top, LABELS - 2, ROW, isChosen ? "#e9f1fa" : "#fff");
    let shown = text.slice(-40);
    while (this.pen.measureText(shown).width > LABELS - 12) shown = `…${shown.slice(2)}`;
    this.write(shown, 6, this.top + ROW / 2, isChosen ? "#1769c4" : "#16212e", "left");
  }

  bar(span, colour, { text, isThin } = {}) {
    const [left, right] = [Math.max(this.x(span.start), 0), Math.min(this.x(span.end), this.width)];
    if (right < LABELS - 2 || left > this.width) return;
    const height = isThin ? 2 : ROW - 8;
    this.box(left, this.top + (ROW - height) / 2, Math.max(right - left - (text ? 0.6 : 0), 0.75), height, colour);
    if (text && right - left > 9 && this.pen.measureText(text).width < right - left - 3) {
      this.write(text, (left + right) / 2, this.top + ROW / 2, "#fff", "center");
    }
  }

  outline(span, colour) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 2, globalAlpha: 1 });
    this.pen.strokeRect(this.x(span.start) - 1, this.top + 2, (span.end - span.start) * this.scale() + 2, ROW - 4);
  }

  /** Text to the left of a time, if there is room for it after `free`. */
  caption(text, time, free) {
    if (this.pen.measureText(text).width + 8 > this.x(time) - Math.max(this.x(free), LABELS)) return;
    this.write(text, this.x(time) - 4, this.top + ROW / 2, "#5a6878", "right");
  }
}
