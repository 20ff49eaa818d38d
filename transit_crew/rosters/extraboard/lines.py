"""Draws a depot's board: days off to match each weekday's work, and reports to match its sign-ons."""

from collections import Counter
from collections.abc import Sequence
from statistics import median_high, median_low

from transit_crew.model.clock import HOUR, MINUTE
from transit_crew.model.rosters import RosterProblem
from transit_crew.rosters.extraboard.weeks import DAYTIME, BoardWeeks, Reports, WorkingDays, steady_week

SignOns = tuple[int, ...]  # of one weekday, in order

_POSTED_TO = 15 * MINUTE
_MOST_DRIFT = HOUR  # from a line's usual report
_ALIKE = 0.1  # the share by which the numbers of duties may differ on days of much the same service


def usual_sign_ons(problem: RosterProblem, depot: str, first_weekday: int) -> list[SignOns]:
    """Each weekday's commonest, rounded down to a time that can be posted."""
    by_type = {
        name: tuple(sorted(d.sign_on // _POSTED_TO * _POSTED_TO for d in duties if depot in ("", d.depot)))
        for name, duties in problem.duties.items()
    }
    seen: list[Counter[SignOns]] = [Counter() for _ in range(7)]
    for day in problem.dates:
        seen[(day.weekday() - first_weekday) % 7][by_type.get(problem.days.get(day) or "", ())] += 1
    return [max(counts.items(), key=lambda c: (c[1], len(c[0])), default=((), 0))[0] for counts in seen]


def draw_lines(count: int, sign_ons: Sequence[SignOns], weeks: BoardWeeks) -> list[Reports]:
    """From the earliest to the latest. There are none if the book allows no week of plain days."""
    options = weeks.working_days([day for day in range(7) if sign_ons[day]])
    if not options:
        return []
    left = _spread_days(count, options, [len(day) for day in sign_ons])
    # A day's sign-ons are shared evenly among its lines, each of which should be there for its first.
    on_board = Counter(day for days in left.elements() for day in days)
    wanted = {
        day: [sign_ons[day][place * len(sign_ons[day]) // total] for place in reversed(range(total))]
        for day, total in on_board.items()
    }
    lines = []
    for _ in range(count):
        days = min(+left, key=lambda days: (sum(wanted[day][-1] for day in days), -left[days], days))
        left[days] -= 1
        opens = {day for day in days if len(wanted[day]) == on_board[day]}
        times = {day: wanted[day].pop() for day in days}
        lines.append(_legal_week(_steady_reports(times, opens, sign_ons), weeks))
    return sorted(lines, key=usual_report)


def usual_report(reports: Reports) -> int:
    return median_low(report for report in reports if report is not None)


def _spread_days(count: int, options: Sequence[WorkingDays], duties: Sequence[int]) -> Counter[WorkingDays]:
    """The sum of squares over duties is least when every weekday has the same share of spare drivers."""
    on_board = [0] * 7

    def cost(days: WorkingDays) -> float:
        return sum((2 * on_board[day] + 1) / duties[day] for day in days)

    def move(days: WorkingDays, step: int) -> None:
        chosen[days] += step
        for day in days:
            on_board[day] += step

    chosen: Counter[WorkingDays] = Counter()
    for _ in range(count):
        move(min(options, key=cost), 1)
    has_gained = True
    while has_gained:
        has_gained = False
        for old in list(+chosen):
            move(old, -1)
            best = min(options, key=cost)
            is_better = cost(best) < cost(old) - 1e-9
            move(best if is_better else old, 1)
            has_gained |= is_better
    return chosen


def _steady_reports(wanted: dict[int, int], opens: set[int], sign_ons: Sequence[SignOns]) -> Reports:
    """One time all week. It gives a little on a day of other service, or to be there for a first sign-on."""
    duties = median_high(len(sign_ons[day]) for day in wanted)
    alike = {day for day in wanted if abs(len(sign_ons[day]) - duties) <= _ALIKE * duties}
    usual = median_low(wanted[day] for day in alike)
    reports = {}
    for day, time in wanted.items():
        report = usual
        if day in opens or day not in alike:
            report = min(max(time, usual - _MOST_DRIFT), usual + _MOST_DRIFT)
        reports[day] = min(max(report, sign_ons[day][0]), sign_ons[day][-1])
    return tuple(map(reports.get, range(7)))


def _legal_week(reports: Reports, weeks: BoardWeeks) -> Reports:
    """Failing these reports, one time for all; and that moves towards daytime, which is known to be legal."""
    days, time = tuple(day for day in range(7) if reports[day] is not None), usual_report(reports)
    while not weeks.is_legal(reports):
        reports = steady_week(days, time)
        time += min(max(DAYTIME - time, -30 * MINUTE), 30 * MINUTE)
    return reports
