"""Awarding whole lines: a serial dictatorship, and then a matching for the drivers who got no choice."""

from collections.abc import Sequence

from transit_crew.model.bids import Award, Bidder, BidOutcome, Refusal
from transit_crew.model.rosters import Driver
from transit_crew.rosters.bidding.posting import Obstacle, Posting


def bid_lines(posting: Posting, bidders: Sequence[Bidder]) -> BidOutcome:
    """`bidders` are in order of seniority."""
    awards, refusals = award_choices(posting, bidders)
    for offered in (posting.lines, posting.board):
        awards |= assign_leftovers(posting, bidders, awards, list(offered))
    return BidOutcome(posting.roster.lines, awards, tuple(refusals))


def award_choices(posting: Posting, bidders: Sequence[Bidder]) -> tuple[dict[str, Award], list[Refusal]]:
    awards = {bidder.driver.driver_id: Award() for bidder in bidders}
    taken: dict[str, Obstacle] = {}
    refusals = []
    for bidder in bidders:
        driver_id = bidder.driver.driver_id
        for rank, line_id in enumerate(bidder.lines, 1):
            if obstacle := taken.get(line_id) or posting.obstacle(bidder.driver, line_id):
                refusals.append(Refusal(driver_id, "line", rank, line_id, *obstacle))
                continue
            awards[driver_id] = Award(line_id, rank)
            taken[line_id] = Obstacle("taken", f"Taken by {driver_id}, of seniority {bidder.seniority}.")
            break
    return awards, refusals


def assign_leftovers(
    posting: Posting, bidders: Sequence[Bidder], awards: dict[str, Award], offered: Sequence[str]
) -> dict[str, Award]:
    """As many of the drivers with no line as can be get one. If not all can, the senior ones do."""
    taken = {award.line_id for award in awards.values()}
    left = [line_id for line_id in offered if line_id not in taken]
    holders: dict[str, Driver] = {}
    closed: set[str] = set()  # lines from which no path leads to a free one

    def is_open(driver: Driver, line_id: str) -> bool:
        return posting.obstacle(driver, line_id) is None

    def days_lost(driver: Driver, line_id: str) -> int:
        return sum(item.date in driver.absent for item in posting.work.get(line_id, ()))

    def seat(first: Driver) -> None:
        """Kuhn's augmenting path, breadth first. A line is checked only when the path reaches it."""
        free = [line_id for line_id in left if line_id not in holders]
        paths: list[tuple[Driver, dict[str, Driver]]] = [(first, {})]
        seen = set(closed)
        for driver, moves in paths:
            best_first = sorted(free, key=lambda i: days_lost(driver, i)) if driver.absent else free
            if found := next((line_id for line_id in best_first if is_open(driver, line_id)), None):
                holders.update(moves | {found: driver})
                return
            for line_id, holder in holders.items():
                if line_id not in seen and is_open(driver, line_id):
                    seen.add(line_id)
                    paths.append((holder, moves | {line_id: driver}))
        closed.update(seen)

    for bidder in bidders:
        if len(holders) < len(left) and not awards[bidder.driver.driver_id].line_id:
            seat(bidder.driver)
    return {driver.driver_id: Award(line_id) for line_id, driver in holders.items()}
