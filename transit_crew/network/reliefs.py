"""Relief points, the relief opportunities that they give along a block, and the tasks between those."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, pairwise

from transit_crew.model.blocks import Block, Leg
from transit_crew.model.charging import Recharge
from transit_crew.model.pieces import Piece
from transit_crew.model.places import Relief
from transit_crew.model.tasks import Task
from transit_crew.model.trips import Timetable, Trip
from transit_crew.network.crew_limits import CrewLimits
from transit_crew.network.places import Places
from transit_crew.network.times import Travel


@dataclass(frozen=True, slots=True)
class ReliefOpportunity:
    """One driver may leave the bus at `off`, and the next must have it at `on`."""

    off: int
    on: int
    place: str
    is_minor: bool = field(default=False, compare=False)  # taken only where a task would else be too long
    trip_id: str = ""  # that the bus is on, or last ran


class ReliefPoints:
    """Depots always are."""

    def __init__(
        self,
        reliefs: Iterable[Relief],
        timetable: Timetable,
        places: Places,
        travel: Travel,
        crew: CrewLimits,
    ) -> None:
        self._places, self._calls, self._travel, self._crew = places, timetable.calls, travel, crew
        self._at_ends: dict[str, set[str]] = defaultdict(set)  # by place, the routes; "" is all
        in_passing: dict[str, set[str]] = defaultdict(set)
        for relief in reliefs:
            self._at_ends[places.terminal(relief.place)].add(relief.route_id)
            if relief.mid_trip:
                in_passing[relief.place].add(relief.route_id)
        for place, is_depot in zip(places.ids, places.is_depot, strict=True):
            if is_depot:
                self._at_ends[place].add("")
        self._in_passing: dict[int, list[tuple[str, set[str]]]] = defaultdict(list)
        for number, stop_id in enumerate(timetable.calls.stop_ids if in_passing else ()):
            station = timetable.stops[stop_id].parent_station if stop_id in timetable.stops else ""
            for place in (stop_id, station):
                if place in in_passing:
                    self._in_passing[number].append((places.terminal(place), in_passing[place]))
        self._passed: dict[tuple[str, tuple[int, int]], list[tuple[int, str, bool]]] = {}

    def allows(self, place: str, *routes: str) -> bool:
        allowed = self._at_ends.get(self._places.terminal(place), ())
        return any(route in allowed for route in ("", *routes))

    def within(self, trip: Trip) -> list[ReliefOpportunity]:
        """At the stops between its ends. The drivers change on arrival, as passengers stay aboard."""
        passed = ((time + trip.shift, place) for time, place, _ in self._passes(trip))
        return [
            ReliefOpportunity(time, time, place, False, trip.trip_id)
            for time, place in passed
            if trip.start < time < trip.end
        ]

    def span(self, trip: Trip) -> tuple[int, int] | None:
        """The times of its first and last opportunity, ends included."""
        times = [trip.start] * self.allows(trip.start_place, trip.route_id)
        times += [opportunity.off for opportunity in self.within(trip)]
        times += [trip.end] * self.allows(trip.end_place, trip.route_id)
        return (times[0], times[-1]) if times else None

    def is_workable(self, start: ReliefOpportunity, end: ReliefOpportunity, depot: str) -> bool:
        """Whether one driver may work from one opportunity to another."""
        way = self._travel.longest(depot, start.place) + self._travel.longest(end.place, depot)
        return self._crew.allows(end.off - start.on, way)

    def interpolated(self, trip: Trip) -> list[str]:
        """The relief points that the trip passes at a time that the feed leaves blank."""
        return [place for _, place, is_interpolated in self._passes(trip) if is_interpolated]

    def _passes(self, trip: Trip) -> list[tuple[int, str, bool]]:
        if not self._in_passing:
            return []
        key, calls = (trip.route_id, trip.calls), self._calls
        if key not in self._passed:
            first, last = trip.calls
            self._passed[key] = [
                (calls.arrival.item(call), place, calls.is_interpolated.item(call))
                for call, stop in enumerate(calls.stop[first + 1 : max(last - 1, 0)].tolist(), first + 1)
                for place, routes in self._in_passing.get(stop, ())
                if "" in routes or trip.route_id in routes
            ]
        return self._passed[key]

    def opportunities(
        self, legs: Sequence[Leg], trips: Sequence[Trip], charges: Sequence[Recharge] = ()
    ) -> list[ReliefOpportunity]:
        """Along a block, with its start and its end. `trips` are those of its legs, in order."""
        terminal, ahead = self._places.terminal, iter(trips)
        found = [ReliefOpportunity(legs[0].start, legs[0].start, terminal(legs[0].start_place))]
        trip_id, left_charger = "", -1  # the number of the leg that leaves a relief point after a charge
        for number, (leg, after) in enumerate(zip(legs, [*legs[1:], None], strict=True)):
            if leg.trip_id:
                trip_id = leg.trip_id
                found += self.within(next(ahead))
            if after is None:
                break
            if self.allows(leg.end_place, leg.route, after.route):
                place = terminal(leg.end_place)
                may_stand = self._crew.is_unattended or self._places.is_depot[self._places.index[place]]
                off = leg.end if may_stand else after.start
                # Running empty goes with the trip before it; a pull-out, and the way from a charger that
                # leaves no time to stand, with the trip after it.
                is_minor = leg.kind == "pull_out" or after.kind == "pull_in"
                is_minor |= number == left_charger and leg.kind == "deadhead" and leg.end == after.start
                if after.kind == "deadhead":
                    is_minor = self._runs_empty_to_relief(legs, number + 1)
                if charges and (
                    ends := [c.end for c in charges if leg.end < c.end and c.start < after.start]
                ):
                    is_minor, left_charger = False, number + 1
                    if self._crew.is_charging_work:
                        off = min(max(off, *ends), after.start)
                found.append(ReliefOpportunity(off, after.start, place, is_minor, trip_id))
        return [*found, ReliefOpportunity(legs[-1].end, legs[-1].end, terminal(legs[-1].end_place))]

    def _runs_empty_to_relief(self, legs: Sequence[Leg], number: int) -> bool:
        """From this leg on. A detour to a charger is two deadheads in a row."""
        while number < len(legs) and legs[number].kind == "deadhead":
            if self.allows(legs[number].end_place, *(then.route for then in legs[number + 1 : number + 2])):
                return True
            number += 1
        return False

    def cut(
        self,
        block: Block,
        trips: Sequence[Trip],
        shortest: int = 0,
        decided: Mapping[ReliefOpportunity, bool] | None = None,
    ) -> list[Task]:
        """Cut at each opportunity, but for those of little use that no driver needs, or as `decided`."""
        opportunities, fits = (
            self.opportunities(block.legs, trips, block.charges),
            partial(self.is_workable, depot=block.depot),
        )
        cuts = opportunities[:1]
        for opportunity, ahead in pairwise(opportunities[1:]):
            last = cuts[-1]
            if (
                opportunity.off == last.on or opportunity.on == opportunities[-1].off
            ):  # a task must take some time
                continue
            is_short = min(opportunity.off - last.on, opportunities[-1].off - opportunity.on) < shortest
            is_minor = (
                opportunity.is_minor or is_short or opportunity.on - opportunity.off < self._crew.least_gap
            )
            is_cut = decided.get(opportunity) if decided else None
            if is_cut is None:
                is_cut = not is_minor or (
                    not fits(last, ahead) and (fits(last, opportunity) or fits(opportunity, ahead))
                )
            if is_cut:
                attended = replace(opportunity, off=opportunity.on)
                is_long = self._crew.attends(opportunity.on - opportunity.off)
                is_attended = is_long and opportunity.place != block.depot and fits(last, attended)
                cuts.append(attended if is_attended else opportunity)
        ends = pairwise([*cuts, opportunities[-1]])
        pieces = (Piece(block.block_id, a.on, b.off, a.place, b.place) for a, b in ends)
        return make_tasks(block, pieces, self._crew)


def make_tasks(block: Block, pieces: Iterable[Piece], crew: CrewLimits) -> list[Task]:
    """The tasks of a block that is cut into these pieces. A second task of one name is `name/2`."""
    stands = list(_layovers(block.legs, block.charges if crew.is_charging_work else ()))
    trips, seen, tasks = [leg for leg in block.legs if leg.trip_id], Counter[str](), []
    for piece in pieces:
        name = _name_task(trips, piece)
        seen[name] += 1
        tasks.append(
            Task(
                name if seen[name] == 1 else f"{name}/{seen[name]}",
                *(block.block_id, piece.start, piece.end, piece.start_place, piece.end_place, block.depot),
                tuple(stand for stand in stands if piece.start <= stand[0] and stand[1] <= piece.end),
            )
        )
    return tasks


def _layovers(legs: Sequence[Leg], worked: Sequence[Recharge]) -> Iterator[tuple[int, int]]:
    """When the bus stands, but for the charges that are work."""
    for start, leg in zip(accumulate((leg.end for leg in legs), max), legs[1:], strict=False):
        for charge in worked:
            if start < charge.end and charge.start < leg.start:
                if start < charge.start:
                    yield start, charge.start
                start = charge.end
        if start < leg.start:
            yield start, leg.start


def _name_task(trips: Sequence[Leg], piece: Piece) -> str:
    """By its trips and their stops, so that the name outlives a change to the rest of the block."""
    if run := [leg for leg in trips if leg.start < piece.end and piece.start < leg.end]:
        first, last = run[0], run[-1]
        origin = first.start_place if piece.start <= first.start else piece.start_place
        goal = last.end_place if last.end <= piece.end else piece.end_place
        return f"{first.trip_id}{f'..{last.trip_id}' * (first is not last)}:{origin}>{goal}"
    before = [leg.trip_id for leg in trips if leg.end <= piece.start]
    after = [leg.trip_id for leg in trips if leg.end > piece.start]
    if before and after:
        return f"deadhead:{before[-1]}>{after[0]}"
    return f"pull-in:{before[-1]}" if before else f"pull-out:{''.join(after[:1])}"
