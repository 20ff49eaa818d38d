"""What the terminal says of a roster."""

from transit_crew.model.line_changes import count_line_changes
from transit_crew.model.rosters import Roster

_MOST_OPEN_DUTIES = 5


def describe_roster(roster: Roster) -> list[str]:
    """A line for each aim, for the terminal."""
    figures, drivers = roster.figures, len(roster.drivers) - len(roster.unused_drivers)
    form = {"dated": "", "lines": " on {:,} weekly lines", "rotating": " rotating through {:,} lines"}[
        roster.form
    ]
    staff = f"Roster: {drivers:,} driver{'s' * (drivers != 1)}{form.format(len(roster.lines))}"
    if roster.open_duties:
        staff += f"; it takes at least {roster.lower_bound:,} to work every duty that can be worked."
    elif drivers == roster.lower_bound:
        staff += ", the fewest possible."
    else:
        staff += f"; no legal roster has fewer than {roster.lower_bound:,}."
    if roster.unused_drivers:
        staff += f" Named, but with no duty: {len(roster.unused_drivers):,}."
    lines = [
        staff,
        *_describe_extraboard(roster),
        f"{figures['paid_hours']:,.1f} paid hours, plus {figures['guarantee_hours']:,.1f} of weekly "
        f"guarantee and {figures['overtime_hours']:,.1f} of weekly overtime premium.",
        f"{figures['share_within_5_percent_of_mean_hours']:.0%} of drivers are within 5% of their depot's "
        f"mean hours. Sign-on moves by {figures['mean_start_change_minutes']:.0f} min a day on average.",
    ]
    if roster.form == "lines" and "share_of_lines_with_one_run" in figures:
        lines[-1] = (
            f"{figures['share_of_lines_with_one_run']:.0%} of lines are one run on all their weekdays, and "
            f"{figures['share_of_weeks_with_days_off_together']:.0%} have their days off together."
        )
    if roster.problem.old_lines:
        counts = ", ".join(f"{count:,} {name}" for name, count in count_line_changes(roster).items())
        lines.append(f"Old lines: {counts} (see line_changes.csv). --afresh makes new ones.")
    if any(driver.wishes or driver.wished_off for driver in roster.drivers):
        lines.append(f"Wishes not met: {figures['unmet_wishes']:,.0f}.")
    if figures.get("duties_off_line"):
        lines.append(f"Duties that differ from their driver's line: {figures['duties_off_line']:,.0f}.")
    if roster.stopped == "time limit":
        lines.append("The time limit cut the roster's search short. `transit-crew roster` can give it more.")
    if roster.unchecked:
        keys = ", ".join(sentence.split()[0].removeprefix("roster.") for sentence in roster.unchecked)
        lines.append(f"The horizon is too short to check in full: {keys}.")
    if roster.open_duties:
        offered = sum(bool(item.offered_to) for item in roster.open_duties)
        offers = f", of which {offered:,} offered to the extraboard" if offered else ""
        lines += ["", f"Duties that nobody works: {len(roster.open_duties):,}{offers} (see open_duties.csv)"]
        shown = roster.open_duties[:_MOST_OPEN_DUTIES]
        lines += [f"  - {item.date}, duty {item.duty.duty_id}: {item.reason}" for item in shown]
    return lines


def _describe_extraboard(roster: Roster) -> list[str]:
    board, allowance = roster.extraboard, sum(depot.spare_drivers for depot in roster.depots)
    if not board:
        return [f"No extraboard: no week of reports is legal for the {allowance:,} spare."] * bool(allowance)
    text = f"Extraboard: {len(board):,} line{'s' * (len(board) != 1)}"
    if relief := sum(line.is_vacation_relief for line in board):
        text += f", {relief:,} for vacation relief"
    if vacant := sum(not line.driver_id for line in board):
        text += f"; {vacant:,} still to be given a driver"
    text += " (see extraboard.csv)."
    if weeks := sum(len(line.hold_downs) for line in board):
        text += f" Weeks of leave held down: {weeks:,}."
    if allowance != len(board):
        text += f" The rule book's allowance is now {allowance:,}."
    return [text]
