"""The penalties of limits over several days. Time counts when it passes, whatever its service date."""

from transit_crew.model.compiled import compiled_inline
from transit_crew.rosters.search.kernels.arrays import BROKEN, DUTIES, OFF, SUNDAYS, GridData, GridState


@compiled_inline
def limit_penalty(data: GridData, state: GridState, row: int) -> tuple[float, int]:
    penalty, where = 0.0, 0
    for number in range(len(data.limits)):
        if data.limits[number]["within"]:
            more, day = _stretch_penalty(data, state, number)
        else:
            _share_out(data, state, number)
            more, day = _window_penalty(data, state, number, row)
        if more:
            penalty, where = penalty + more, day
    return penalty, where


@compiled_inline
def _between(data: GridData, number: int, duty: int, opens: int, closes: int) -> int:
    """How long a limit's clock runs in a duty between two times of its service day."""
    total = 0
    for span in range(data.spans.shape[2]):
        start, end = data.spans[number, duty, span, 0], data.spans[number, duty, span, 1]
        if start == end:
            break
        total += max(min(end, closes) - max(start, opens), 0)
    return total


@compiled_inline
def _share_out(data: GridData, state: GridState, number: int) -> None:
    """Fill `state.daily` with a limit's amount on each date."""
    sequence, daily, days = state.sequence, state.daily, data.days
    for day in range(len(sequence)):
        daily[day] = 0
    for day in range(len(sequence)):
        duty = sequence[day]
        if duty == OFF:
            continue
        origin = days[day]["origin"]
        on, off = origin + data.duties[duty]["on"], origin + data.duties[duty]["off"]
        if data.limits[number]["counts"] == DUTIES or (
            days[day]["midnight"] <= on and off <= days[day + 1]["midnight"]
        ):
            daily[day] += data.amounts[number, duty]
            continue
        other = day
        while other > 0 and days[other]["midnight"] > on:
            other -= 1
        while other < len(sequence) and days[other]["midnight"] < off:
            opens, closes = days[other]["midnight"] - origin, days[other + 1]["midnight"] - origin
            daily[other] += _between(data, number, duty, opens, closes)
            other += 1


@compiled_inline
def _window_penalty(data: GridData, state: GridState, number: int, row: int) -> tuple[float, int]:
    limit, daily = data.limits[number], state.daily
    penalty, where, total, until_check, latest = 0.0, 0, 0, limit["step"], 0
    for day in range(len(state.sequence)):
        if limit["counts"] == SUNDAYS:
            daily[day] = data.days[day]["is_sunday"] if daily[day] else 0
            latest = day if daily[day] else latest
        elif limit["counts_leave"]:
            daily[day] += state.cells[row, day]["leave"]
        total += daily[day]
        if day >= limit["days"]:
            total -= daily[day - limit["days"]]
        until_check -= 1
        if until_check == 0:
            until_check = limit["step"]
            if total > limit["most"]:
                penalty += BROKEN + (total - limit["most"]) / limit["unit"]
                where = latest if limit["counts"] == SUNDAYS else max(day - min(limit["days"], 14) // 2, 0)
    return penalty, where


@compiled_inline
def _stretch_penalty(data: GridData, state: GridState, number: int) -> tuple[float, int]:
    """For each duty, the fullest stretch of real time that begins in it."""
    limit, sequence, days = data.limits[number], state.sequence, data.days
    penalty, where = 0.0, 0
    for day in range(len(sequence)):
        duty = sequence[day]
        if duty == OFF:
            continue
        reach = days[day]["origin"] + data.duties[duty]["off"] + limit["within"]
        last, most, applies = day, data.amounts[number, duty], data.applies[number, duty]
        for other in range(day + 1, len(sequence)):
            if sequence[other] != OFF:
                if days[other]["origin"] + data.duties[sequence[other]]["on"] >= reach:
                    break
                last, most = other, most + data.amounts[number, sequence[other]]
                applies |= data.applies[number, sequence[other]]
        if most <= limit["most"] or not applies:
            continue
        fullest = 0
        for span in range(data.spans.shape[2]):
            start = data.spans[number, duty, span, 0]
            if start == data.spans[number, duty, span, 1]:
                break
            total, applies = 0, False
            for other in range(day, last + 1):
                if sequence[other] != OFF:
                    opens = days[day]["origin"] + start - days[other]["origin"]
                    part = _between(data, number, sequence[other], opens, opens + limit["within"])
                    total += part
                    applies |= part > 0 and data.applies[number, sequence[other]]
            if applies:
                fullest = max(fullest, total)
        if fullest > limit["most"]:
            penalty, where = penalty + BROKEN + (fullest - limit["most"]) / limit["unit"], last
    return penalty, where
