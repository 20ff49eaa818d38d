"""The Duties tab, worked with the mouse and the keyboard."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.commands import run
from transit_crew import read_plan
from transit_crew.model.clock import format_time

PATIENCE = 120_000  # ms: the solver may have to be compiled
PLACE = """async ([name, id, time]) => {
  const chart = (await import("./editor/assets/desk.js")).desk.charts[name];
  const row = chart.rows.find((each) => (each.id ?? each.label) === id);
  chart.node.scrollIntoView({ block: "nearest" });
  const box = chart.canvas.getBoundingClientRect();
  return [box.left + chart.x(time), box.top + 33 + 22 * chart.rows.indexOf(row) - chart.node.scrollTop];
}"""


def day_of(page):
    """As the server has it."""
    return page.evaluate("fetch('api/state').then((answer) => answer.json())")["day"]


def work_of(page):
    return {duty["id"]: {task for p in duty["pieces"] for task in ids(p)} for duty in day_of(page)["duties"]}


def open_of(page):
    return {task for piece in day_of(page)["open"] for task in ids(piece)}


def ids(piece):
    return [task["id"] for task in piece["tasks"]]


def middle(span):
    return (span["start"] + span["end"]) / 2


@contextmanager
def edited(page):
    before = page.get_attribute("body", "data-revision")
    yield
    expect(page.locator("body")).not_to_have_attribute("data-revision", before, timeout=PATIENCE)


def hold(page, chart, row, time, to_chart, to_row, to_time=None):
    page.mouse.move(*page.evaluate(PLACE, [chart, row, time]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(PLACE, [to_chart, to_row, to_time or time]), steps=3)


def drag(page, *way, key=None):
    if key:
        page.keyboard.down(key)
    with edited(page):
        hold(page, *way)
        page.mouse.up()
    if key:
        page.keyboard.up(key)


def overlapping(page):
    """Two duties whose first pieces are driven at the same time."""
    duties = day_of(page)["duties"][:8]
    return next(
        (one, other)
        for one in duties
        for other in duties
        if one is not other
        and other["pieces"][0]["start"] < middle(one["pieces"][0]) < other["pieces"][0]["end"]
    )


def test_an_illegal_drop_is_made_shown_and_undone(page):
    start = work_of(page)
    one, other = overlapping(page)
    hold(page, "duties", one["id"], middle(one["pieces"][0]), "duties", other["id"])
    expect(page.locator("#tip")).to_contain_text("Not legal there", timeout=PATIENCE)
    with edited(page):
        page.mouse.up()
    moved = work_of(page)
    assert moved[other["id"]] == start[other["id"]] | set(ids(one["pieces"][0]))
    page.locator("#violations .entry.bad", has_text=f"duty {other['id']} ·").first.click()
    expect(page.locator("#details h2")).to_contain_text(f"Duty {other['id']}")
    expect(page.locator("#details .verdict.bad").first).to_be_visible()
    for keys, work in ("Control+z", start), ("Control+y", moved):
        with edited(page):
            page.keyboard.press(keys)
        assert work_of(page) == work


def test_alt_swaps_and_escape_cancels(page):
    start = work_of(page)
    one, other = overlapping(page)
    way = "duties", one["id"], middle(one["pieces"][0]), "duties", other["id"]
    hold(page, *way)
    page.keyboard.press("Escape")
    page.mouse.up()
    drag(page, *way, key="Alt")
    swapped = set(ids(one["pieces"][0]) + ids(other["pieces"][0]))
    assert work_of(page) == start | {duty["id"]: start[duty["id"]] ^ swapped for duty in (one, other)}


def test_shift_drags_a_part_to_the_open_work_and_on_to_a_new_duty(page):
    duty, piece = next((d, p) for d in day_of(page)["duties"] for p in d["pieces"] if len(p["tasks"]) > 2)
    time = middle(piece["tasks"][1])
    drag(page, "duties", duty["id"], time, "tray", "Open work", key="Shift")
    assert open_of(page) == set(ids(piece)[1:])
    drag(page, "tray", "Open work", time, "tray", "New duty")
    assert day_of(page)["open"] == []
    assert set(ids(piece)[1:]) in work_of(page).values()


def test_a_trip_is_dragged_to_another_block(page):
    one, other = day_of(page)["blocks"][:2]
    trip = next(leg for leg in one["legs"] if leg["kind"] == "trip")
    drag(page, "blocks", one["id"], middle(trip), "blocks", other["id"])
    blocks = [b["id"] for b in day_of(page)["blocks"] for leg in b["legs"] if leg["trip"] == trip["trip"]]
    assert blocks == [other["id"]]


def test_the_keyboard_alone_moves_a_piece(page):
    piece = next(duty for duty in day_of(page)["duties"] if duty["id"] == "2")["pieces"][0]
    page.focus("#duty-chart")
    for key in "ArrowDown", "ArrowDown", "ArrowRight", "Enter":
        page.keyboard.press(key)
    page.wait_for_selector("[data-checked=true]:focus")
    page.keyboard.type("Open")
    with edited(page):
        page.keyboard.press("Enter")
    assert open_of(page) == set(ids(piece))
    expect(page.get_by_label("Move to")).to_be_focused()


def test_a_duty_is_found_in_the_table_renamed_locked_and_saved(page, folder):
    page.get_by_label("View", exact=True).select_option("table")
    page.locator(".duties tbody tr").first.click()
    page.get_by_label("New name").fill("<b>early")
    with edited(page):
        page.keyboard.press("Enter")
    with edited(page):
        page.get_by_role("button", name="Lock duty").click()
    page.get_by_label("Filter").fill("locked")
    expect(page.locator(".duties tbody td:first-child")).to_have_text(["<b>early locked"])
    expect(page.locator("#saved")).to_contain_text("not yet saved")
    page.click("#save")
    expect(page.locator("#saved")).to_have_text("Saved", timeout=PATIENCE)
    assert "<b>early" in {duty.duty_id for day in read_plan(folder).days for duty in day.cut.duties}
    run("check", folder)


def test_a_lost_server_says_what_to_do(page, server):
    server.kill()
    expect(page.locator("#banner")).to_contain_text("run transit-crew edit", timeout=PATIENCE)


def test_a_suggestion_places_open_work(page):
    duty = day_of(page)["duties"][0]
    drag(page, "duties", duty["id"], middle(duty["pieces"][0]), "tray", "Open work")
    page.get_by_role("button", name="Suggest a place").click()
    with edited(page):
        page.locator(".suggestions button").first.click()
    assert day_of(page)["open"] == []


def test_a_waiver_needs_a_reason_and_is_shown(page):
    duties = day_of(page)["duties"]
    first, last = min(duties, key=lambda duty: duty["start"]), max(duties, key=lambda duty: duty["end"])
    page.evaluate(
        "async (record) => (await import('./editor/assets/store.js')).edit('A long day', record)",
        {"edit": "MoveWork", "work": ids(last["pieces"][-1]), "to": first["id"]},
    )
    page.locator("#violations .entry.bad", has_text=f"duty {first['id']} ·").first.click()
    page.get_by_role("button", name="Waive").first.click()
    expect(page.get_by_label("Reason to waive").first).to_be_focused()
    page.keyboard.type("agreed with the union")
    with edited(page):
        page.keyboard.press("Enter")
    expect(page.locator("#details")).to_contain_text("Waived: agreed with the union")


def test_a_cut_away_from_a_relief_point_is_refused_in_words(page):
    duty = next(duty for duty in day_of(page)["duties"] if duty["id"] == "1")
    task = duty["pieces"][0]["tasks"][0]
    page.mouse.click(*page.evaluate(PLACE, ["duties", "1", middle(duty["pieces"][0])]))
    for typed, said in (
        ("noon", "Write a time within"),
        (format_time(task["start"] // 60 * 60 + 60), "cannot be cut"),
    ):
        page.get_by_label("Time of another relief point").fill(typed)
        page.keyboard.press("Enter")
        expect(page.locator("#notes")).to_contain_text(said, timeout=PATIENCE)


def test_duties_chosen_with_ctrl_are_solved_again_and_the_result_discarded(page):
    start = work_of(page)
    duty = next(duty for duty in day_of(page)["duties"] if duty["id"] == "1")
    drag(page, "duties", "1", middle(duty["pieces"][0]), "tray", "Open work")
    edited_work = work_of(page)
    page.keyboard.down("Control")
    for duty_id in "23":
        page.mouse.click(*page.evaluate(PLACE, ["duties", duty_id, middle(duty)]))
    page.keyboard.up("Control")
    with page.expect_request(lambda sent: sent.method == "POST" and sent.url.endswith("solve")) as asked:
        page.get_by_role("button", name="Solve chosen duties").click()
    assert sorted(asked.value.post_data_json["duties"]) == ["2", "3"]
    page.get_by_role("button", name="Discard").click()
    expect(page.get_by_role("button", name="Solve chosen duties")).to_be_visible(timeout=PATIENCE)
    assert work_of(page) == edited_work != start
