"""The search's running totals against the blocks and the checker."""

import numpy as np
import pytest

from tests.joint.days import AT_DEPOT, ATTENDED, COST, operate_under
from tests.vehicles.sketches import depot, links, shuttle
from transit_crew.joint.blocks import make_blocks
from transit_crew.joint.chain import AnnealingChain
from transit_crew.joint.encoding import encode_part
from transit_crew.joint.kernels.arrays import COLD
from transit_crew.joint.layout import lay_runs, read_layout
from transit_crew.joint.setting import DaySetting
from transit_crew.model.duties import Cut
from transit_crew.model.places import Relief
from transit_crew.model.vehicle_costs import cost_together
from transit_crew.rules.checking.checker import check_cut
from transit_crew.vehicles.stage import Request, block_days

TRIPS = [
    *shuttle(12, km=12.0),
    *shuttle(10, first="06:25", name="u", ends="BC", minutes=35, every=55, route_id="q", km=9.0),
    *shuttle(5, first="15:10", name="v", ends="CA", minutes=70, every=95, km=20.0),
]
LATE = {"extends": "eu-561", "lateness": {"all": {"minutes": 2}}, "gaps": {"not_break": {"A": 4}}}


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"rules": "default"},
        {"rules": "gb-domestic"},
        {"rules": LATE},
        {"reliefs": AT_DEPOT},
        {"reliefs": (Relief("B", handover=180), Relief("C", "q"))},
        {"reliefs": (Relief("M"),), "by": "M", "rules": "default"},
        {"depots": [depot("G"), depot("H", "C")]},
        {"deadheads": links("G A 5", "G B 10", "G B 25 07:00 16:00", "B C 30 12:00 18:00")},
        {"travel": links("G B 10", "G B 40 09:00 14:00")},
        {"interlining": "forbidden", "depot_turn_minutes": 20},
        {"ties": [("t0", "t1"), ("u2", "u3")], "max_block_minutes": 300},
        {"rules": ATTENDED | {"cut": {"few": {"count": {"soft_max": 3, "penalty": 50}}}}},
    ],
    ids=lambda given: "-".join(given),
)
def test_wherever_the_search_wanders_its_total_is_the_checkers(given):
    area, operation, book = operate_under(TRIPS, **given)
    [separate] = block_days(area, operation, Request("rebuild")).days
    setting = DaySetting(operation, area.days[0], separate, book)
    part = encode_part(setting, setting.jobs)
    chain = AnnealingChain(setting, part, read_layout(operation, separate, {}), np.random.default_rng(0))
    seen = set()
    for _ in range(6):
        chain.run(COLD._replace(temperature=150.0), 10_000)
        layout = chain.layout()
        day = make_blocks(setting, layout)
        runs = lay_runs(day.case, layout.drivers)
        verdict = check_cut(day.case, book, {run: [day.case.index[t] for t in runs[run]] for run in runs})
        assert verdict.is_clean
        cut = Cut((), (), verdict.cost, None)
        assert chain.total() == pytest.approx(cost_together({"cost": COST}, day.blocks, cut)["total"])
        seen.add(layout.buses)
    assert len(seen) > 3
