"""What a legal sequence of days costs in weekly pay, and how unsteady or unfair it is.

The soft cost is counted in hours of change in sign-on from one day to the next.
"""

from transit_crew.model.compiled import compiled_inline, compiled_leaf
from transit_crew.model.rosters import EARLY_BEFORE, LATE_FROM
from transit_crew.rosters.search.kernels.arrays import DUMMY, OFF, GridData, GridRules, GridState, GridTotals
from transit_crew.rosters.search.kernels.line_costs import change_cost, line_cost
from transit_crew.rosters.search.kernels.penalties import load_sequence
from transit_crew.rosters.search.kernels.rotas import rota_cost

CHANGE_AFTER_DAY_OFF = 0.25
CHANGE_OF_RUN = 2.0  # from one day to the next, where both days have the same runs
UNMET_WISH = 8.0
UNEVEN_COUNT = 0.6  # times the square of the surplus of splits, nights or weekend days
FAIR_HOURS = 0.04  # hours may be this far from the fair share before they cost much
UNEVEN_HOURS, UNFAIR_HOURS = 1.0, 30.0  # for each week
TIE_BREAK = 1.0  # the most that uneven shares cost where they change nobody's pay
LINE_IN_ROTATION = 0.3  # everyone works every line, so the order of the days counts for more
BESIDE_LINES = 0.4  # on the dates of a roster of lines, all other soft cost is less than one departure


@compiled_leaf
def measure_preferences(
    data: GridData, rules: GridRules, totals: GridTotals, state: GridState, row: int
) -> tuple[float, float]:
    """A row's weekly guarantee and overtime in minutes, and the weighted sum of its soft constraints."""
    if state.rows[row]["status"] == DUMMY:
        return 0.0, 0.0
    load_sequence(rules, state, row)
    sequence, driver = state.sequence, state.rows[row]
    extra = soft_cost = pay = paid = splits = nights = weekend_days = 0.0
    last_on, last_run, last_day = 0, 0, -1
    for first in range(rules.first_day // 7 * 7, len(sequence), 7):
        week_pay = week_paid = earned = 0.0
        for day in range(max(first, rules.first_day), first + 7):
            if sequence[day] == OFF:
                continue
            duty = data.duties[sequence[day]]
            week_pay, week_paid = week_pay + duty["pay"], week_paid + duty["paid"]
            earned += duty["overtime_pay"]
            splits, nights = splits + duty["is_split"], nights + duty["is_night"]
            weekend_days += data.days[day]["is_weekend"]
            if last_day >= 0:
                weight = 1 / 3600 if day == last_day + 1 else CHANGE_AFTER_DAY_OFF / 3600
                soft_cost += abs(duty["on"] - last_on) * weight
                if day == last_day + 1 and data.days[day]["family"] == data.days[last_day]["family"]:
                    soft_cost += CHANGE_OF_RUN * (duty["run"] != last_run)
            last_on, last_run, last_day = duty["on"], duty["run"], day
        pay, paid = pay + week_pay, paid + week_paid
        if first >= rules.first_day and data.days[first]["in_whole_week"]:
            present = 7
            if driver["profile"]:
                for day in range(first, first + 7):
                    present -= state.cells[row, day]["is_absent"]
            premium = 0.0
            for tier in range(len(data.tiers)):
                premium += max(week_paid - data.tiers[tier]["after"], 0.0) * data.tiers[tier]["extra"] / 60
            extra += max(driver["guarantee"] * present / 7 - week_pay, 0.0) + max(premium - earned, 0.0)

    share, weeks = driver["share"], (rules.end_day - rules.first_day) / 7
    uneven = weeks * (_uneven(pay, share * totals.pay) + 0.3 * _uneven(paid, share * totals.paid))
    others = rota_cost(data, rules, state, row)
    if driver["profile"]:
        others += UNMET_WISH * _unmet_wishes(data, rules, state, row)
    if rules.makes_lines:
        soft_cost = line_cost(data, state, row) + (others + uneven * rules.evens_hours) / rules.span
        extra = extra if pay or not rules.can_hire else 0.0  # an empty line is not posted
    else:
        uneven += UNEVEN_COUNT * (
            (splits - share * totals.splits) ** 2
            + (nights - share * totals.nights) ** 2
            + (weekend_days - share * totals.weekend_days) ** 2
        )
        soft_cost += others + (uneven if rules.evens_hours else TIE_BREAK * uneven / (uneven + 50))
        if rules.span > 1:
            soft_cost += LINE_IN_ROTATION * rules.span * line_cost(data, state, row)
    if driver["is_old"]:
        soft_cost += change_cost(state, row) * (1 if rules.makes_lines else 4 * rules.span)
    if rules.keeps_to_lines:
        soft_cost = BESIDE_LINES * soft_cost / (soft_cost + 200) + _departures(data, rules, state, row)
    return extra, soft_cost


@compiled_inline
def _uneven(hours: float, fair: float) -> float:
    surplus = abs(hours - fair) / max(FAIR_HOURS * fair, 1e-9)
    return UNEVEN_HOURS * min(surplus, 10.0) * surplus + UNFAIR_HOURS * max(surplus - 1, 0.0)


@compiled_inline
def _unmet_wishes(data: GridData, rules: GridRules, state: GridState, row: int) -> float:
    driver, unmet = state.rows[row], 0.0
    for day in range(rules.first_day, rules.end_day):
        if state.sequence[day] != OFF:
            duty = data.duties[state.sequence[day]]
            unmet += 3 * state.cells[row, day]["is_wished_off"]
            unmet += driver["wants_early"] * (duty["on"] >= EARLY_BEFORE)
            unmet += driver["wants_late"] * (duty["on"] < LATE_FROM)
            unmet += (
                driver["wants_no_splits"] * duty["is_split"] + driver["wants_no_nights"] * duty["is_night"]
            )
    return unmet


@compiled_inline
def _departures(data: GridData, rules: GridRules, state: GridState, row: int) -> float:
    """From the driver's line. Losing a day off is worst; another duty is better the nearer it starts."""
    total = 0.0
    for day in range(rules.first_day, rules.end_day):
        duty, usual = state.sequence[day], state.cells[row, day]["line_duty"]
        if duty == usual:
            continue
        if usual == OFF:
            total += 1.0
        elif duty == OFF:
            total += 0.5
        else:
            total += 0.5 + abs(data.duties[duty]["on"] - data.duties[usual]["on"]) / 172_800
    return total
