"""Chargers and batteries as a user gives them: what is read, refused and warned of."""

import pandas as pd
import pytest

import transit_crew
from tests.commands import rows, run, summary
from transit_crew.adapters.tables.chargers import read_chargers
from transit_crew.model.charging import Charger
from transit_crew.model.errors import InputError
from transit_crew.sample_feeds import TINY, TINY_DEPOTS

BIG = {"battery_kwh": 500, "kwh_per_km": 1}


def read(tmp_path, text, places=("A", "A2", "G", "H")):
    (tmp_path / "chargers.csv").write_text(text)
    return read_chargers(tmp_path / "chargers.csv", places=places, depots="GH", terminals={"A2": "A"})


def warnings(**given):
    return "\n".join(transit_crew.blocks(TINY, depots=TINY_DEPOTS, **given).summary["warnings"])


def test_the_word_depot_is_for_those_without_a_row(tmp_path):
    text = "Stop ID;Power (kW);Plugs;Set-up minutes;site_kw\nDepot;50;;;\nh;22,5;3;;60\nA2;300;1;1,5;\n"
    assert read(tmp_path, text) == (Charger("A2", 300, 1, 90), Charger("G", 50), Charger("H", 22.5, 3, 0, 60))
    assert read(tmp_path, "place,kw\ndepot,50\n", places=["depot", "G"]) == (Charger("depot", 50),)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("points\nA,50,1\nA2,50,1", "is one terminal with A"),
        ("points\ndepot,50,1\ndepot,60,1", "is a duplicate"),
        ("points\nX,50,1", "is an unknown place"),
        ("points\nA,0,1", "kw is out of range"),
        ("points\nA,150000,1", "kw is out of range"),
        ("points\nA,50,0", "points is out of range"),
        ("points\nA,50,1.5", "not a whole number"),
        ("pionts\nA,50,1", "may be a limit"),
        ("grid limit\nA,50,100", "may be a limit"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, f"place,kw,{text}\n")


def test_a_point_that_may_mark_thousands_is_refused(tmp_path):
    with pytest.raises(InputError, match="Write 1200 or 1,200"):
        read(tmp_path, "place;kw;site_kw\nA;22,5;1.200\n")


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ({"battery_kwh": 300}, "but no kwh_per_km"),
        ({"kwh_per_km": 1, "min_soc": 0.2}, "has kwh_per_km, min_soc, but no battery_kwh"),
        (BIG | {"charge_curve": [[0.2, 100]]}, "start at 0 and rise"),
        (BIG | {"charge_curve": [[0, 100], [0.9, 50], [0.8, 20]]}, "start at 0 and rise"),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(kind, said):
    with pytest.raises(InputError, match=said):
        warnings(vehicles={"types": {"e": kind}})


def test_what_has_no_effect_or_is_taken_on_trust_gets_a_warning():
    at_beach = pd.DataFrame({"place": ["B"], "kw": [100]})
    idle = warnings(chargers=at_beach, vehicles={"tariff": {"00:00": 1}})
    assert "no effect: --chargers; `vehicles.tariff`" in idle
    said = warnings(chargers=at_beach, vehicles={"types": {"e": BIG}})
    assert "lists no charger: Abbey Depot" in said and "No vehicle uses the charger at Beach" in said
    assert "by `vehicles.max_block_km`" in warnings(vehicles={"max_block_km": 60})
    assert "max_block_km" not in warnings(vehicles={"max_block_km": 60, "depot_turn_minutes": 60})


def test_an_electric_fleet_that_never_charges_still_has_its_file_and_figures(tmp_path):
    (config := tmp_path / "p.toml").write_text("[vehicles.types.e]\nbattery_kwh = 500\nkwh_per_km = 1\n")
    said = run("blocks", TINY, "--config", config, "--out", (out := tmp_path / "out")).stdout
    assert "weekday: electric vehicles 2, charged 0 kWh" in said
    assert rows(out / "days/weekday/charging.csv") == []
    km = sum(float(row["km"]) for row in rows(out / "days/weekday/blocks.csv"))
    assert summary(out)["day_types"][0]["charging"]["km_by_type"] == {"e": pytest.approx(km, abs=0.06)}
