"""Chargers and batteries as a user gives them: what is read, refused and warned of."""

import shutil

import pandas as pd
import pytest

import transit_crew
from tests.commands import NO_EXPORTS, QUICK, rows, run, summary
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


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """With a charger at the depot alone, these batteries cost a third bus."""
    folder = tmp_path_factory.mktemp("electric")
    (folder / "depot.csv").write_text("place,kw\ndepot,50\n")
    (folder / "both.csv").write_text("place,kw,points\ndepot,50,\nA,200,1\n")
    (folder / "project.toml").write_text(
        f"feed = '{TINY}'\ndepots = '{TINY_DEPOTS}'\nchargers = 'depot.csv'\ndate = 2026-05-04\n"
        "numbering.blocks = [{ first = 501 }]\n"
        "vehicles.types.e = { battery_kwh = 40, kwh_per_km = 1.3, min_soc = 0.2 }\n"
    )
    return folder / "project.toml"


def test_charges_outlast_numbering_storing_and_an_edit_of_their_file(project, tmp_path):
    out, again = tmp_path / "plan", tmp_path / "again"
    run("plan", "--config", project, "--out", out, *QUICK, *NO_EXPORTS)
    written = rows(path := out / "days/monday/charging.csv")
    assert {row["place"] for row in written} == {"DEPOT"} and min(row["block_id"] for row in written) == "501"
    assert summary(out)["inputs"]["chargers"]["sha256"]
    stored, case = transit_crew.read_plan(out).days[0], transit_crew.read_case(path.parent)
    assert [block.charges for block in stored.blocks] == [block.charges for block in case.blocks]
    run("check", out)
    shutil.copytree(out, again)
    (again / "days/monday/charging.csv").write_text("vehicle_id,place,start_time,end_time,kwh\n")
    assert "charging.csv was edited, but is not read" in run("export", again).output
    assert rows(again / "days/monday/charging.csv") == written


def test_a_batch_says_what_a_charger_or_a_bigger_battery_saves(project, tmp_path):
    variants = (
        "[variants.today]\n[variants.charger]\nchargers = 'both.csv'\n"
        "[variants.battery]\nvehicles.types.e.battery_kwh = 150\n"
    )
    (batch := project.with_name("batch.toml")).write_text(project.read_text() + variants)
    run("batch", batch, "--out", tmp_path / "out", *QUICK, *NO_EXPORTS)
    today, charger, battery = rows(tmp_path / "out/comparison.csv")
    assert [row["vehicles"] for row in (today, charger, battery)] == ["3", "2", "2"]
    assert float(today["kwh"]) > float(battery["kwh"]) > 0 and battery["charges_by_day"] == "0"
    assert float(charger["peak_kw"]) > 150 >= float(today["peak_kw"])
