from tests.adapters.plans import make_feed
from transit_crew.adapters.gtfs.timetable import read_timetable
from transit_crew.report.timetables import route_tables


def timetable_of(tmp_path, calls, **tables):
    rows = [
        f"{trip},{stop},{time},{time},{number}"
        for trip, words in ((trip, text.split()) for trip, text in calls.items())
        for number, (stop, time) in enumerate(zip(words[::2], words[1::2], strict=True))
    ]
    header = "trip_id,stop_id,arrival_time,departure_time,stop_sequence"
    trips = [f"{trip} week 07:00 AB" for trip in calls]
    return read_timetable(make_feed(tmp_path / "feed", trips, stop_times=[header, *rows], **tables))


def test_directions_are_apart_and_a_short_working_takes_its_place_in_the_main_table(tmp_path):
    calls = {
        "long": "A 07:00 M 07:20 B 07:40",
        "later": "A 07:10 M 07:30 B 07:55",
        "short": "M 07:25 B 07:45",
        "back": "B 08:00 M 08:20 A 08:40",
    }
    timetable = timetable_of(tmp_path, calls)
    out, back = route_tables(timetable.trips, timetable.calls)
    assert (out.stops, back.stops) == (["A", "M", "B"], ["B", "M", "A"])
    assert [(trip.trip_id, out.profiles[profile]) for trip, profile in out.trips] == [
        ("long", (0, 1200, 2400)),
        ("short", (None, 0, 1200)),
        ("later", (0, 1200, 2700)),
    ]


def test_a_rare_branch_does_not_head_the_table_and_a_short_one_lies_next_to_the_shared_stops(tmp_path):
    calls = {
        "first": "A 07:00 M 07:20 B 07:50",
        "second": "A 08:00 M 08:20 B 08:50",
        "short": "A 09:00 M 09:20 S 09:22",
        "rare": "A 10:00 M 10:20 B 10:50 R 11:00",
    }
    stops = ["stop_id,stop_name,stop_lat,stop_lon", *(f"{s},{s},52,0.0{n}" for n, s in enumerate("AMSBR"))]
    timetable = timetable_of(tmp_path, calls, stops=stops)
    [table] = route_tables(timetable.trips, timetable.calls)
    assert (table.ends, table.stops) == (("A", "B"), list("AMSBR"))
