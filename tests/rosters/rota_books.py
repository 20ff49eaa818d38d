"""Rules for a rota, mixed at random."""

import random

from tests.rosters.varied import random_rules
from transit_crew.rules.schema.roster import RosterRules


def random_rota_rules(rng: random.Random) -> RosterRules:
    def limit(least=None, most=None) -> dict:
        ends = {end: rng.choice(values) for end, values in (("min", least), ("max", most)) if values}
        ends = {end: value for end, value in ends.items() if value}
        if ends and rng.random() < 0.4:
            return {f"soft_{end}": value for end, value in ends.items()} | {"penalty": 1}
        return ends

    def some(table: dict, share: float) -> dict:
        return {key: value for key, value in table.items() if rng.random() < share}

    sequences = ["late early", "late off early", "night off", "off early", "early off early"]
    rota = {
        "in_a_row": some(
            {
                "work": limit([None, 2, 3], [None, 4, 6]),
                "off": limit([None, 2], [None, None, 3, 5]),
                "early": limit([None, 2], [None, 3]),
                "late": limit([None, 2], [None, 3]),
                "weekends": limit(None, [1, 3, 10]),
            },
            0.5,
        ),
        "forward_rotation": rng.choice([True, {"penalty": 1}]),
        "whole_days_off": rng.choice([True, {"penalty": 1}]),
        "forbidden": some({s: {"days": s.split(), "penalty": rng.choice([None, 1])} for s in sequences}, 0.3),
        "free_weekends": limit([1, 2]) | {"weeks": rng.choice([2, 4, 12])},
        "weekly_paid": limit([None, 900, 1500], [2100, 2500]),
        "groups": {"short": {"paid": {"max": 460}, "guarantee": 1200, "weekly_paid": limit([800], [1800])}},
    }
    return RosterRules(**random_rules(rng).model_dump() | some(rota, 0.4))
