"""A cafeteria pick: by seniority, each driver picks a run and then days off."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, takewhile

from transit_crew.model.bids import DAY_NAMES, Award, Bidder, BidOutcome, Refusal, RunChoice, name_days
from transit_crew.rosters.bidding.exchanges import FIXED, OFF
from transit_crew.rosters.bidding.line_bid import assign_leftovers, award_choices
from transit_crew.rosters.bidding.posting import Obstacle, Posting
from transit_crew.rosters.bidding.witness import LATER_DRIVERS, Witness

_MORE_SEARCHES = 2
Days = frozenset[int]  # places in the week


def pick_runs(posting: Posting, bidders: Sequence[Bidder]) -> BidOutcome:
    """`bidders` are in order of seniority. Those who get an extraboard line of their choice do not pick."""
    awards, refusals = award_choices(posting, bidders)
    pickers = [bidder for bidder in bidders if not awards[bidder.driver.driver_id].line_id]
    pick = _Pick(Witness(posting), refusals)
    rows = [pick.witness.seat(bidder.driver) for bidder in pickers]
    count = len(posting.lines)
    ids = [f"P{number:0{len(str(count))}}" for number in range(1, count + 1)]
    for bidder, row in zip(pickers, rows, strict=True):
        if row is None:
            pick.refuse_all(bidder)
        else:
            awards[bidder.driver.driver_id] = pick.take_turn(bidder, row, ids[row])
    awards |= assign_leftovers(posting, bidders, awards, list(posting.board))
    order = {bidder.driver.driver_id: bidder.seniority for bidder in bidders}
    refusals.sort(key=lambda refusal: order[refusal.driver_id])
    return BidOutcome(tuple(map(pick.witness.line, range(count), ids)), awards, tuple(refusals))


class _Pick:
    def __init__(self, witness: Witness, refusals: list[Refusal]) -> None:
        self.witness, self.refusals = witness, refusals
        self._first_weekday = witness.posting.roster.first_weekday
        self._offered = {(day, duty) for week in witness.weeks.tolist() for day, duty in enumerate(week)}
        self._taken: dict[tuple[int, int], Obstacle] = {}  # by day and duty
        self._places: dict[int, list[list[int]]] = {}  # by depot, until the next choice is granted

    def take_turn(self, bidder: Bidder, row: int, line_id: str) -> Award:
        choice = None
        for rank, run in enumerate(bidder.runs, 1):
            if not run.is_main:
                continue
            days_off_choice, refused, obstacle = self._pick_week(bidder, row, self._duties_of(run))
            if obstacle is None:
                choice = rank
                break
            self._refuse(bidder, "run", rank, obstacle)
        else:
            days_off_choice, refused, _ = self._pick_week(bidder, row, None)
        for rank, obstacle in enumerate(refused, 1):
            self._refuse(bidder, "days off", rank, obstacle)
        for rank, run in enumerate(bidder.runs, 1):
            if self._pick_other_days(bidder, row, rank) and not run.is_main:
                choice = choice or rank
        return Award(line_id, choice, bidder.runs[choice - 1].name if choice else "", days_off_choice)

    def refuse_all(self, bidder: Bidder) -> None:
        obstacle = Obstacle("week", "No week that the driver may work is left after the senior drivers.")
        for kind, choices in (("run", bidder.runs), ("days off", bidder.days_off)):
            for rank in range(1, len(choices) + 1):
                self._refuse(bidder, kind, rank, obstacle)

    def _refuse(self, bidder: Bidder, kind: str, rank: int, obstacle: Obstacle) -> None:
        wanted = bidder.runs[rank - 1].name if kind == "run" else name_days(bidder.days_off[rank - 1])
        self.refusals.append(Refusal(bidder.driver.driver_id, kind, rank, wanted, *obstacle))

    def _duties_of(self, run: RunChoice) -> dict[int, int]:
        """By day."""
        week, numbers = self.witness.posting.usual_week, self.witness.numbers
        own = {
            day: numbers.get((name, run.duty_id)) for day, name in enumerate(week) if name in run.day_types
        }
        return {day: duty for day, duty in own.items() if duty is not None and (day, duty) in self._offered}

    def _pick_week(
        self, bidder: Bidder, row: int, run: dict[int, int] | None
    ) -> tuple[int | None, list[Obstacle], Obstacle | None]:
        """The rank of the days off that it got, what stood in the way of earlier ones, and of the run."""
        witness = self.witness
        some = next(iter(run.values())) if run else int(witness.weeks[row].max())
        size, tried = max(7 - witness.days_a_week(some), 0), dict[Days, Obstacle]()

        def is_granted(patterns: Iterable[Days]) -> bool:
            for days_off in patterns:
                if days_off not in tried:
                    if (obstacle := self._try(bidder, row, run, days_off, witness.depot_of(some))) is None:
                        return True
                    tried[days_off] = obstacle
            return False

        def is_worth_trying(_: Days) -> bool:
            """A run that strands a later driver with several sets of days off is not tried with all."""
            failed = sum(obstacle.cause == LATER_DRIVERS for obstacle in tried.values())
            return failed < len(bidder.days_off) + _MORE_SEARCHES

        refused: list[Obstacle] = []
        for rank, weekdays in enumerate(bidder.days_off, 1):
            patterns = _patterns(frozenset((day - self._first_weekday) % 7 for day in weekdays), size)
            if is_granted(patterns):
                return rank, refused, None
            refused.append(_most_telling([tried[days_off] for days_off in patterns]))
        if run is None or is_granted(takewhile(is_worth_trying, self._other_patterns(run, size))):
            return None, refused, None
        taken = [self._taken[cell] for cell in run.items() if cell in self._taken]
        return None, refused, taken[0] if taken else _most_telling(list(tried.values()))

    def _other_patterns(self, run: dict[int, int], size: int) -> Iterator[Days]:
        """For a driver who gets none of their own: those of the week that has the run now, and then any."""
        if sum(cell in self._taken for cell in run.items()) <= size:
            weeks = self.witness.weeks
            holder = (weeks[:, list(run)] == list(run.values())).sum(axis=1).argmax()
            yield frozenset(day for day in range(7) if weeks[holder, day] == OFF)
            yield from _patterns(frozenset(), size)

    def _try(
        self, bidder: Bidder, row: int, run: dict[int, int] | None, days_off: Days, depot: int
    ) -> Obstacle | None:
        duties = {day: duty for day, duty in (run or {}).items() if day not in days_off}
        if taken := next((self._taken[cell] for cell in duties.items() if cell in self._taken), None):
            return taken
        if run is not None and not duties:
            return Obstacle("week", "The run works only on these days.")
        if depot not in self._places:
            self._places[depot] = self.witness.places(depot)
        for day, (off, on) in enumerate(self._places[depot]):
            weekday = DAY_NAMES[(self._first_weekday + day) % 7]
            if day in days_off and not off:
                return Obstacle("taken", f"No day off is left on {weekday}.")
            if day not in days_off and not on:
                return Obstacle("taken", f"No work is left on {weekday}.")
        return self._settle(bidder, row, duties, days_off)

    def _settle(
        self, bidder: Bidder, row: int, duties: dict[int, int], days_off: Days | None
    ) -> Obstacle | None:
        if (obstacle := self.witness.pick(row, duties, days_off)) is None:
            self._places.clear()
            reason = f"Taken by {bidder.driver.driver_id}, of seniority {bidder.seniority}."
            self._taken |= dict.fromkeys(duties.items(), Obstacle("taken", reason))
        return obstacle

    def _pick_other_days(self, bidder: Bidder, row: int, rank: int) -> bool:
        """Whether the driver gets this run on some working day that has none yet, as a relief does."""
        run, witness, obstacles = bidder.runs[rank - 1], self.witness, []
        for day, duty in self._duties_of(run).items():
            if witness.pins[row, day] != FIXED and witness.weeks[row, day] != OFF:
                obstacles.append(self._taken.get((day, duty)) or self._settle(bidder, row, {day: duty}, None))
        if obstacles and obstacles[0] and all(obstacles) and not run.is_main:
            self._refuse(bidder, "run", rank, obstacles[0])
        return not all(obstacles)


def _patterns(wanted: Days, size: int) -> list[Days]:
    """The ways of making these up to a week's days off, with days together first."""
    more = combinations(sorted(set(range(7)) - wanted, reverse=True), max(size - len(wanted), 0))
    return sorted(map(wanted.union, more), key=lambda days: sum((day + 1) % 7 not in days for day in days))


def _most_telling(obstacles: Sequence[Obstacle]) -> Obstacle:
    """That of the attempt that came furthest."""
    return min(obstacles, key=lambda found: {LATER_DRIVERS: 0, "taken": 2}.get(found.cause, 1))
