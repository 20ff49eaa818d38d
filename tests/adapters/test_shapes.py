import shutil

import pytest

from tests.commands import rows
from tests.conftest import CHECKOUT
from transit_crew.adapters.gtfs.timetable import read_timetable

TINY = CHECKOUT / "sample_feeds/tiny"
KM_A_DEGREE = 111.195


def read_with_shape(folder, write_points):
    """Every trip has one shape, which is made from the first trip's stops."""
    feed = shutil.copytree(TINY, folder / "feed")
    head, *trips = (feed / "trips.txt").read_text().splitlines()
    (feed / "trips.txt").write_text("\n".join([f"{head},shape_id", *(f"{trip},007" for trip in trips)]))
    plain = read_timetable(TINY)
    trip = plain.trips[0]
    stops = {
        row["stop_id"]: (float(row["stop_lat"]), float(row["stop_lon"])) for row in rows(feed / "stops.txt")
    }
    points = write_points(stops[trip.start_place], stops[trip.end_place])
    lines = [f"{lat},{lon},{number},007" for number, (lat, lon) in enumerate(points, 8)]
    (feed / "shapes.txt").write_text(
        "\n".join(["shape_pt_lat,shape_pt_lon,shape_pt_sequence,shape_id", *reversed(lines)])
    )
    return plain, read_timetable(feed)


def test_a_trip_is_as_long_as_the_shape_that_fits_it(tmp_path):
    _, direct = read_with_shape(tmp_path / "a", lambda a, b: [a, b])
    plain, detour = read_with_shape(tmp_path / "b", lambda a, b: [a, (a[0] + 0.01, a[1]), a, b])
    assert detour.trips[0].km - direct.trips[0].km == pytest.approx(0.02 * KM_A_DEGREE, abs=0.01)
    back = [trip for trip in plain.trips if trip.start_place != plain.trips[0].start_place]
    assert back
    assert set(back) <= set(detour.trips)


def test_a_faulty_shape_leaves_the_estimate_and_a_warning(tmp_path):
    plain, faulty = read_with_shape(tmp_path, lambda a, b: [a, ("north", 0), b])
    assert faulty.trips == plain.trips
    assert "shapes.txt cannot be read" in faulty.warnings[-1]
