"""The roster that follows from a bid. What a driver was awarded, days off too, is never moved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from transit_crew.model.deadline import Deadline
from transit_crew.model.rosters import Assignment, Driver, Roster, RosterProblem
from transit_crew.rosters.bidding.posting import Posting, legal_part
from transit_crew.rosters.checking.checker import RosterChecker
from transit_crew.rosters.reasons import explain_open_duties
from transit_crew.rosters.settings import RosterSettings

Cell = tuple[str, date]  # a driver_id and a date


def name_roster(
    posting: Posting,
    problem: RosterProblem,
    holders: Mapping[str, str],
    settings: RosterSettings,
    deadline: Deadline,
    seed: int = 0,
) -> Roster:
    """With its assignments and open duties, but no totals. `holders` has the driver_id by line_id."""
    drivers = {driver.driver_id: driver for driver in problem.drivers or ()}
    on_lines = {line_id: drivers[who] for line_id, who in holders.items() if line_id in posting.lines}
    on_board = {who for line_id, who in holders.items() if line_id in posting.board}
    regulars = tuple(driver for driver in drivers.values() if driver.driver_id not in on_board)
    assignments, kept, lost = _lay_awards(posting, on_lines)
    roster = replace(
        posting.roster,
        problem=replace(problem, drivers=regulars),
        drivers=regulars,
        assignments=tuple(assignments),
        open_duties=(),
        violations=(),
        overcovered=(),
        extraboard=(),
    )
    roster = replace(roster, assignments=_cover(roster, posting, kept, settings, deadline, seed))
    checker = RosterChecker(roster.problem, posting.checker.rules, settings.week)
    roster = replace(roster, open_duties=tuple(explain_open_duties(roster, checker)))
    lines = {
        (driver.driver_id, on): line.line_id
        for line_id, driver in on_lines.items()
        for on, line in posting.weeks_of(line_id)
    }
    return replace(
        roster,
        problem=problem,
        drivers=tuple(drivers.values()),
        assignments=tuple(replace(a, line=lines.get((a.driver_id, a.date), "")) for a in roster.assignments),
        open_duties=tuple(
            replace(item, reason=lost.get((item.date, item.duty.duty_id), item.reason))
            for item in roster.open_duties
        ),
        extraboard=tuple(
            replace(line, driver_id=holders.get(line_id, ""), hold_downs=())
            for line_id, line in posting.board.items()
        ),
    )


def _lay_awards(
    posting: Posting, on_lines: Mapping[str, Driver]
) -> tuple[list[Assignment], set[Cell], dict[tuple[date, str], str]]:
    """The assignments, the cells that must stay, and by date and duty_id why a line's duty is not worked."""
    assignments: list[Assignment] = []
    kept: set[Cell] = set()
    lost: dict[tuple[date, str], str] = {}
    for line_id, work in posting.work.items():
        if (driver := on_lines.get(line_id)) is None:
            lost |= {(item.date, item.duty.duty_id): f"Nobody got line {line_id}." for item in work}
            continue
        own = {item.date: item for item in _legal_for(posting, driver, line_id)}
        assignments += [replace(item, driver_id=driver.driver_id) for item in own.values()]
        kept |= {(driver.driver_id, on) for on in posting.roster.dates if on not in posting.unusual}
        kept |= {(driver.driver_id, on) for on in own}
        present = {item.date for item in posting.present_for(driver, work)}
        for item in (item for item in work if item.date not in own):
            why = "may not work it on this date" if item.date in present else "is absent"
            lost[item.date, item.duty.duty_id] = f"Driver {driver.driver_id} of line {item.line} {why}."
    # On a holiday, a line's holder starts with what the plan gave to that line.
    worked = {(item.date, item.duty.duty_id) for item in assignments}
    unusual = {(a.line, a.date): a for a in posting.roster.assignments if a.date in posting.unusual}
    for line_id, driver in on_lines.items():
        for on, line in posting.weeks_of(line_id):
            due = unusual.get((line.line_id, on))
            if due and (driver.driver_id, on) not in kept and (on, due.duty.duty_id) not in worked:
                assignments.append(replace(due, driver_id=driver.driver_id))
    return sorted(assignments, key=lambda item: item.date), kept, lost


def _legal_for(posting: Posting, driver: Driver, line_id: str) -> list[Assignment]:
    """A pick judges a usual week, which leave or a clock change may make illegal on some date."""
    work = posting.present_for(driver, posting.work[line_id])
    is_in_doubt = driver.absent or posting.obstacle(driver, line_id)
    return legal_part(posting.checker, driver, work) if is_in_doubt else work


def _cover(
    roster: Roster, posting: Posting, kept: set[Cell], settings: RosterSettings, deadline: Deadline, seed: int
) -> tuple[Assignment, ...]:
    """Mended as a dated roster, so that the lines stay, and without the drivers who can take nothing on."""
    days_kept = Counter(driver_id for driver_id, _ in kept)
    drivers = tuple(d for d in roster.drivers if days_kept[d.driver_id] < len(roster.dates))
    ids = {driver.driver_id for driver in drivers}
    settled = [item for item in roster.assignments if item.driver_id not in ids]
    worked, whole = {(item.date, item.duty.duty_id) for item in settled}, roster.problem
    # Each date has other duties left, and so is a day type of its own.
    days = {on: name and str(on) for on, name in whole.days.items()}
    left = {
        str(on): tuple(duty for duty in whole.duties_on(on) if (on, duty.duty_id) not in worked)
        for on in days
    }
    if not (drivers and any(left.values())):
        return roster.assignments
    from transit_crew.rosters.mend import mend_roster

    types = {
        (str(on), block_id): kind
        for (name, block_id), kind in whole.vehicle_types.items()
        for on in days
        if whole.days[on] == name
    }
    history = tuple(item for item in whole.history if item.driver_id in ids or item.date == whole.known_since)
    problem = replace(whole, days=days, duties=left, drivers=drivers, vehicle_types=types, history=history)
    own = tuple(replace(a, day_type=str(a.date)) for a in roster.assignments if a.driver_id in ids)
    old = Roster(problem, "dated", drivers, own, first_weekday=roster.first_weekday)
    cells = {cell for cell in kept if cell[0] in ids}
    mended = mend_roster(old, problem, posting.checker.rules, settings, deadline, seed=seed, kept=cells)
    moved = [replace(item, day_type=str(whole.days[item.date])) for item in mended.assignments]
    return tuple(sorted([*settled, *moved], key=lambda item: item.date))
