"""With very many terminals, the tables and the work grow with the terminals, and not with their pairs."""

from collections import Counter

import numpy as np
import pytest

from tests.vehicles import sketches
from transit_crew.model.places import Link, Stop
from transit_crew.model.trips import Trip
from transit_crew.network.listed_pairs import ALL_PAIRS_UP_TO, NEAREST
from transit_crew.network.times import Travel

SIDE = 26
FAR = Link("S0", f"S{SIDE**2 - 1}", 77 * 60, mode="taxi")


def block_grid(monkeypatch, terminals, **given):
    """Stops 400 m apart, in pairs that have a trip each way."""
    stops = {
        f"S{n}": Stop(f"S{n}", "", 50 + 0.0036 * (n // SIDE), 8 + 0.0056 * (n % SIDE))
        for n in range(terminals)
    }
    monkeypatch.setattr(sketches, "STOPS", stops)
    starts = 60 * np.random.default_rng(0).integers(360, 1200, terminals // 2)
    trips = [
        Trip(f"t{n}", "r", start, start + 1800, f"S{n}", f"S{n ^ 1}")
        for n, start in enumerate(np.add.outer(starts, [0, 2400]).ravel().tolist())
    ]
    return sketches.block(trips, **given)


def pairs(links):
    return {(link.from_place, link.to_place) for link in links}


@pytest.fixture(scope="module")
def large():
    with pytest.MonkeyPatch.context() as patch:
        calls, longest = Counter(), Travel.longest
        patch.setattr(Travel, "longest", lambda *given: calls.update(["longest"]) or longest(*given))
        return block_grid(patch, SIDE**2, travel=(FAR,), deadheads=(FAR,)), calls


def test_the_tables_and_the_work_grow_with_the_terminals(large):
    stage, calls = large
    for table in (stage.deadheads, stage.travel, stage.days[0].case.travel):
        assert NEAREST * SIDE**2 < len(table) < 2 * NEAREST * SIDE**2
    assert 0 < calls["longest"] < 20 * SIDE**2
    assert any(f"the {NEAREST} nearest" in line for line in stage.assumptions)


def test_what_is_needed_or_given_is_listed(large):
    stage, _ = large
    case, [depot] = stage.days[0].case, stage.depots
    ends = {place for task in case.tasks for place in (task.start_place, task.end_place)} - {depot.depot_id}
    assert all(case.has_way(end, depot.depot_id) and case.has_way(depot.depot_id, end) for end in ends)
    assert case.has_way("S100", "S101")
    assert case.travel_time(FAR.to_place, FAR.from_place, 0) == FAR.seconds
    run = {(leg.start_place, leg.end_place) for one in case.blocks for leg in one.legs if not leg.trip_id}
    assert run | pairs([FAR]) <= pairs(stage.deadheads)


def test_an_ordinary_area_has_all_its_pairs(monkeypatch):
    stage = block_grid(monkeypatch, ALL_PAIRS_UP_TO // 3)
    places = {place for pair in pairs(stage.travel) for place in pair}
    assert len(stage.travel) == len(places) * (len(places) - 1) > 150**2
    assert not any("nearest" in line for line in stage.assumptions)
