// @ts-check
// The roster: drivers by the dates of one week, or lines by weekdays, and what it breaks.
import { card, duration, empty, groupBy, html, plural, select, setChildren, shortDate, sum } from "../../report/assets/dom.js";
import { rosterGrid } from "./roster_grid.js";
import { change, edit, get, onChange, post, store } from "./store.js";

// No driver's id is blank, so these are free.
const [OPEN_ROW, NEW_ROW] = [" ", "  "];
const WEEK_MS = 7 * 24 * 3600 * 1000;
const MOST_LISTED = 100;

const rosterViolations = () => store.state.violations.filter((each) => each.kind === "driver");
const inWords = (violations) => violations.map((each) => `${shortDate(each.date)}: ${each.message}`).join("; ");

function newDriverId(drivers) {
  const ids = new Set(drivers.map((driver) => driver.id));
  for (let count = ids.size + 1; ; count++) {
    const id = `D${String(count).padStart(3, "0")}`;
    if (!ids.has(id)) return id;
  }
}

function driverRows(roster, dates, broken) {
  const open = groupBy(roster.open, (work) => work.date);
  const pinned = (id, name, cell) => ({ id, name, note: "", hours: "", problems: "", isPinned: true, cells: dates.map(cell) });
  const drivers = roster.drivers.map((driver) => {
    const own = broken.get(driver.id) ?? [];
    return {
      id: driver.id,
      name: driver.name || driver.id,
      note: [driver.name && driver.name !== driver.id && driver.id, driver.line].filter(Boolean).join(" "),
      depot: driver.depot,
      hours: duration(sum(dates, (date) => driver.work[date]?.paid ?? 0)),
      problems: inWords(own),
      cells: dates.map((date) => ({
        duties: driver.work[date] ? [driver.work[date]] : [],
        word: driver.absent.includes(date) ? "absent" : "off",
        isBad: own.some((each) => each.date === date),
      })),
    };
  });
  return [
    pinned(OPEN_ROW, "Open duties", (date) => ({ duties: open.get(date) ?? [], word: "none", isBad: open.has(date) })),
    ...(roster.hasNamedDrivers ? [] : [pinned(NEW_ROW, "A new driver", () => ({ duties: [], word: "+" }))]),
    ...drivers,
  ];
}

function lineRows(roster, broken) {
  const drivers = groupBy(roster.drivers, (driver) => driver.line);
  return roster.lines.map((line) => {
    const ids = (drivers.get(line.id) ?? []).map((driver) => driver.id);
    return {
      id: line.id,
      name: line.id,
      note: ids.join(" "),
      depot: line.depot,
      hours: duration(line.paid),
      problems: inWords(ids.flatMap((id) => broken.get(id) ?? [])),
      cells: line.days.map((work) => ({ duties: work ? [work] : [], word: "off" })),
    };
  });
}

function rosterViolation({ subject, date, rule, message, waiver, isWaivable }) {
  const waive = (label, reason) => edit(`${label} ${rule} for ${subject}`, { edit: "Waive", rule, reason, driver: subject, date });
  const reason = html("input", { required: true, pattern: ".*\\S.*", placeholder: "Reason", "aria-label": "Reason for the waiver" });
  const form = html("form", { class: "toolbar", hidden: true, onsubmit(event) {
    event.preventDefault();
    waive("Waive", reason.value.trim());
  } }, reason, html("button", {}, "Keep waiver"));
  const ask = (event) => {
    [event.target.hidden, form.hidden] = [true, false];
    reason.focus();
  };
  return html("li", { class: waiver ? "toolbar" : "toolbar broken" },
    html("span", { class: "spacer" }, html("b", {}, `${subject}, ${shortDate(date)}: `), message, waiver && ` Waived: ${waiver}`),
    waiver ? html("button", { onclick: () => waive("Take back the waiver of", "") }, "Take back")
      : isWaivable && [html("button", { onclick: ask }, "Waive"), form]);
}

export function rosterView(node) {
  /** @type {any} */ let roster = null;
  /** @type {any} */ let loaded = null;
  /** @type {string[][]} */ let weeks = [];
  const form = select("Rows", [["drivers", "Drivers by date"], ["lines", "Lines by weekday"]], draw);
  const week = select("Week", [], draw);
  const filter = html("input", { type: "search", placeholder: "Driver, line, depot or duty", "aria-label": "Filter the roster", oninput: draw });
  const count = html("span", { class: "note" });
  const problems = html("div", { class: "roster-problems", tabindex: -1 });
  const isByLine = () => form.value === "lines";
  const dates = () => weeks[Number(week.value)] ?? [];

  const grid = rosterGrid(async ({ row, column, duty }) => {
    const what = isByLine() ? { line: row.id, place: column } : { date: dates()[column], duty };
    return (await post("api/roster/targets", what)).targets;
  }, ({ row, column, duty }, to) => {
    if (isByLine()) return change("api/roster/line", { line: row.id, place: column, to: to.id });
    const date = dates()[column];
    const driver = to.id === OPEN_ROW ? null : to.id === NEW_ROW ? newDriverId(roster.drivers) : to.id;
    return edit(`Give duty ${duty} on ${shortDate(date)} to ${driver ?? "nobody"}`, { edit: "Assign", date, duty, driver });
  });
  const content = html("div", { class: "roster-panel" },
    html("div", { class: "toolbar" }, form, week, filter, count), grid.hint, grid.node, problems);

  function draw() {
    const violations = rosterViolations();
    const standing = violations.filter((each) => !each.waiver);
    const broken = groupBy(standing, (each) => each.subject);
    const all = isByLine() ? lineRows(roster, broken) : driverRows(roster, dates(), broken);
    const word = filter.value.trim().toLowerCase();
    const rows = all.filter((row) => !word || row.isPinned || `${row.name} ${row.note} ${row.depot}`.toLowerCase().includes(word)
      || row.cells.some((cell) => cell.duties[0]?.duty.toLowerCase() === word));
    const shown = rows.filter((row) => !row.isPinned).length;
    week.hidden = isByLine() || weeks.length < 2;
    count.textContent = word && !shown ? "Nothing matches. Clear the filter to see every row." : [
      plural(shown, isByLine() ? "line" : "driver"), plural(roster.open.length, "open duty", "open duties"),
      plural(standing.length, "violation")].join(" · ");
    const columns = isByLine() ? roster.weekdays.map((name) => name[0].toUpperCase() + name.slice(1)) : dates().map(shortDate);
    grid.draw([isByLine() ? "Line" : "Driver", ...columns, "Paid", "Checks"], rows);
    const listed = [...standing, ...violations.filter((each) => each.waiver)].slice(0, MOST_LISTED);
    if (problems.contains(document.activeElement)) problems.focus();
    setChildren(problems, listed.length > 0 && card("Roster violations",
      listed.length < violations.length && `The first ${listed.length} of ${violations.length}`,
      html("ul", {}, listed.map(rosterViolation))));
  }

  function findWeeks() {
    const all = roster.dates.map((each) => each.date);
    const open = new Set(roster.open.map((work) => work.date));
    const start = Date.parse(all[0]);
    weeks = [...groupBy(all, (date) => Math.floor((Date.parse(date) - start) / WEEK_MS)).values()];
    const chosen = Math.min(Number(week.value), weeks.length - 1);
    setChildren(week, weeks.map((days, at) => html("option", { value: at, selected: at === chosen },
      `${shortDate(days[0])} – ${shortDate(days.at(-1))}${days.some((date) => open.has(date)) ? " (open duties)" : ""}`)));
  }

  async function show() {
    if (!store.state || loaded === store.state.revision) return;
    if (!store.state.hasRoster) {
      loaded = null;
      setChildren(node, empty("This plan has no roster. Save, make one with `transit-crew roster`, and come back."));
      return;
    }
    const revision = (loaded = store.state.revision);
    // What is drawn is out of date, and must not be picked up.
    grid.node.setAttribute("aria-busy", "true");
    try {
      const answer = await get("api/roster");
      if (revision !== loaded) return;
      roster = answer;
    } catch (error) {
      loaded = null;
      setChildren(node, empty([`The roster could not be read: ${/** @type {Error} */ (error).message} `,
        html("button", { onclick: show }, "Try again")]));
      return;
    }
    form.hidden = !roster.lines.length;
    if (form.hidden) form.value = "drivers";
    if (!content.isConnected) setChildren(node, content);
    findWeeks();
    draw();
    grid.node.removeAttribute("aria-busy");
  }

  setChildren(node, empty("Reading the roster…"));
  onChange(() => node.checkVisibility() && show());
  return { show };
}
