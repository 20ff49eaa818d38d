"""The editor's roster, solver and versions, driven with the mouse and keys against the real server."""

from playwright.sync_api import expect

from tests.commands import rows, run
from transit_crew import read_plan

SLOW = 120_000
OPEN, NEW = " ", "  "  # the ids of the rows of open duties and of a new driver


def show(page, tab):
    page.get_by_role("link", name=tab, exact=True).click()
    if tab == "Roster":
        page.wait_for_selector(".roster-grid:not([aria-busy]) .roster-duty")


def slot(page, row):
    return page.locator(f'.roster-grid [data-row="{row}"] [data-column="0"]').first


def first_day(page):
    """(row, duty) for each driver or line that works in the first column."""
    chips = page.locator('.roster-grid tbody .roster-duty[data-column="0"]')
    return chips.evaluate_all("all => all.map(chip => [chip.closest('tr').dataset.row, chip.dataset.duty])")


def hold_over(page, source, target):
    slot(page, source).hover()
    page.mouse.down()
    box = slot(page, target).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=4)


def drag(page, source, target, duty):
    hold_over(page, source, target)
    page.mouse.up()
    holds(page, target, duty)


def holds(page, row, duty):
    expect(slot(page, row)).to_have_attribute("data-duty", duty, timeout=SLOW)


def save(page):
    expect(page.locator("#saved")).not_to_have_text("Saved")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved", timeout=SLOW)


def saved_first_day(folder):
    found = rows(folder / "roster.csv")
    return {row["driver_id"]: row["duty_id"] for row in found if row["date"] == found[0]["date"]}


def drop_on_first(page, mark):
    """Drags the first duty to the first row that gets this mark. Returns the row and the duty."""
    show(page, "Roster")
    giver, duty = first_day(page)[0]
    hold_over(page, giver, OPEN)
    row = page.locator(f".roster-grid tbody tr.{mark}").first
    taker, why = row.get_attribute("data-row"), row.locator(".roster-why").inner_text()
    slot(page, taker).hover()
    expect(page.locator(".roster-hint")).to_contain_text("legal" if mark == "legal" else why)
    page.mouse.up()
    holds(page, taker, duty)
    return taker, duty


def test_a_drop_on_a_row_marked_legal_passes_check(page, folder):
    taker, duty = drop_on_first(page, "legal")
    save(page)
    assert saved_first_day(folder)[taker] == duty
    run("check", folder)


def test_a_drop_on_a_row_marked_illegal_shows_the_violation_until_it_is_waived(page, folder):
    drop_on_first(page, "illegal")
    broken = page.locator(".roster-problems li.broken")
    assert broken.count()
    assert page.locator(".roster-grid tr.broken").count()
    for left in reversed(range(broken.count())):
        broken.first.get_by_role("button", name="Waive", exact=True).click()
        page.keyboard.type("<b>Agreed</b>\n")
        expect(broken).to_have_count(left, timeout=SLOW)
    expect(page.locator(".roster-problems")).to_contain_text("Waived: <b>Agreed</b>")
    save(page)
    assert {found.waiver for found in read_plan(folder).violations} == {"<b>Agreed</b>"}


def test_keys_move_a_duty_to_the_open_row_and_on_to_a_new_driver(page, folder):
    show(page, "Roster")
    giver, duty = first_day(page)[0]
    known = saved_first_day(folder)
    slot(page, giver).click()
    for key in "Enter", "ArrowDown", "Escape":
        page.keyboard.press(key)
    expect(slot(page, giver)).to_be_focused()
    for key in "Enter", "Home", "Enter":
        page.keyboard.press(key)
    holds(page, OPEN, duty)
    expect(slot(page, OPEN)).to_be_focused()
    for key in "Enter", "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(slot(page, OPEN)).to_have_text("none", timeout=SLOW)
    save(page)
    (taker,) = saved_first_day(folder).keys() - known.keys()
    assert saved_first_day(folder)[taker] == duty
    run("check", folder)


def test_a_weekday_is_swapped_between_lines_and_the_filter_finds_one(page):
    show(page, "Roster")
    page.get_by_label("Rows", exact=True).select_option("lines")
    (one, duty), (other, in_return), *_ = first_day(page)
    drag(page, one, other, duty)
    page.get_by_label("Filter the roster").fill(one)
    assert first_day(page) == [[one, in_return]]


def test_the_solver_covers_open_work_across_a_reload_and_the_result_passes_check(page, server, folder):
    day = read_plan(folder).day(page.locator("body").get_attribute("data-day"))
    work = [task.task_id for task in day.cut.duties[0].tasks]
    page.evaluate(
        "async work => (await import('./editor/assets/store.js'))"
        ".change('api/edit', {edits: [{edit: 'MoveWork', work, to: null}], carry: false})",
        work,
    )
    page.get_by_role("button", name="Solve all unlocked").click()
    page.wait_for_selector(".solve-panel:not([data-state=none])")
    page.reload()
    page.wait_for_selector(".solve-panel[data-state=done]")
    expect(page.locator(".solve-panel tr", has_text="Open tasks").first).to_contain_text(f"\u2212{len(work)}")
    page.get_by_role("button", name="Accept").click()
    page.wait_for_selector(".solve-panel[data-state=none]")
    save(page)
    assert not read_plan(folder).day(day.name).cut.leftovers
    run("check", folder)


def test_a_version_is_kept_compared_and_restored(page):
    name = "<i>First</i> draft"
    show(page, "Versions")
    page.get_by_label("Name of the version").click()
    page.keyboard.type(name + "\n")
    expect(page.get_by_role("cell", name=name)).to_be_visible(timeout=SLOW)
    show(page, "Roster")
    giver, duty = first_day(page)[0]
    drag(page, giver, OPEN, duty)
    show(page, "Versions")
    page.get_by_label("Compare from").select_option(label=name)
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the comparison").click()
    for text in name, giver:
        expect(opened.value.locator("body")).to_contain_text(text, timeout=SLOW)
    page.get_by_role("button", name="Restore").click()
    show(page, "Roster")
    holds(page, giver, duty)


def test_a_killed_server_loses_no_edit(page, server, folder):
    show(page, "Roster")
    giver, duty = first_day(page)[0]
    drag(page, giver, OPEN, duty)
    hold_over(page, OPEN, NEW)
    page.mouse.up()
    expect(slot(page, OPEN)).to_have_text("none", timeout=SLOW)
    shown = dict(first_day(page))
    server.kill()
    expect(page.locator("#banner")).to_contain_text("does not answer", timeout=SLOW)
    server.start()
    page.goto(server.address)
    show(page, "Roster")
    assert dict(first_day(page)) == shown != saved_first_day(folder)
    save(page)
    assert saved_first_day(folder) == shown
    run("check", folder)


def test_a_stale_tab_is_refused_and_told(page, server):
    stale = page.context.new_page()
    stale.route("**/api/revision", lambda route: route.fulfill(body="null"))  # so that it stays stale
    stale.goto(server.address)
    for tab in stale, page:
        show(tab, "Roster")
    (one, duty), (other, kept), *_ = first_day(page)
    drag(page, one, OPEN, duty)
    hold_over(stale, other, OPEN)
    stale.mouse.up()
    expect(stale.locator("#notes")).to_contain_text("another tab", timeout=SLOW)
    holds(stale, OPEN, duty)
    holds(stale, other, kept)
