"""Narrows a timetable to some routes or one agency. The other trips stay accounted for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from transit_crew.adapters.gtfs.files import FeedSource
from transit_crew.adapters.gtfs.rows import reopen_feed
from transit_crew.adapters.tables.known_ids import KnownIds, fold_id
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.trips import Timetable, Trip, UnusableTrip

NOT_CHOSEN = "is not of the chosen routes or agency"
_MOST_NAMED = 12


def select_trips(
    timetable: Timetable, source: FeedSource, routes: Sequence[str], agency: str | None
) -> Timetable:
    """Each of `routes`, and `agency`, is an id or else a name. The other trips join `unusable`."""
    names = {route.route_id: route.name for route in timetable.routes.values()}
    if agency is not None:
        with reopen_feed(source) as tables:
            rows = tables.rows("agency", [], ["agency_id", "agency_name"])
            agencies = {row["agency_id"]: row["agency_name"] for row in rows}
        agencies = agencies or {route.agency_id: "" for route in timetable.routes.values()}
        own = _find([agency], agencies, "--agency", "agency")
        # A feed with one agency need not name it on its routes.
        names = {r: n for r, n in names.items() if timetable.routes[r].agency_id in own or len(agencies) == 1}
        timetable = replace(timetable, agency=agencies[min(own)])
    noun = "route" if agency is None else "route of that agency"
    chosen = _find(routes, names, "--routes", noun) if routes else set(names)
    kept = tuple(trip for trip in timetable.trips if trip.route_id in chosen)
    if not kept:
        raise InputError(Fault("the chosen routes or agency have no trip that can be scheduled"))
    others = [trip for trip in timetable.trips if trip.route_id not in chosen]
    ids = {trip.trip_id for trip in kept}
    unusable = [
        *(t if t.route_id in chosen else replace(t, cause=NOT_CHOSEN) for t in timetable.unusable),
        *(UnusableTrip(t.trip_id, NOT_CHOSEN, t.service_id, t.route_id) for t in others),
    ]
    return replace(
        timetable,
        trips=kept,
        ties=tuple(tie for tie in timetable.ties if ids.issuperset(tie)),
        unusable=tuple(unusable),
        warnings=(*timetable.warnings, *_warn(timetable, kept, others, chosen if routes else set())),
    )


def unusable_trips(timetable: Timetable) -> tuple[UnusableTrip, ...]:
    """Those that were chosen, and cannot be scheduled."""
    return tuple(trip for trip in timetable.unusable if trip.cause != NOT_CHOSEN)


def _find(texts: Sequence[str], names: Mapping[str, str], flag: str, noun: str) -> set[str]:
    listed = sorted(
        f"{key} ({name})" if key and name not in ("", key) else key or name for key, name in names.items()
    )
    more = f" and {len(listed) - _MOST_NAMED:,} more" if listed[_MOST_NAMED:] else ""
    known = KnownIds(names, noun, f"The feed has {', '.join(listed[:_MOST_NAMED])}{more}")
    found, faults = set[str](), []
    for text in texts:
        key = known.find(text)
        keys = (
            {key} if key is not None else {k for k, name in names.items() if fold_id(name) == fold_id(text)}
        )
        found |= keys
        if not keys:
            faults.append(Fault(f"{flag} names no {noun}", value=text, remedy=known.remedy(text)))
    if faults:
        raise InputError(*faults)
    return found


def _warn(timetable: Timetable, kept: Sequence[Trip], others: Sequence[Trip], named: set[str]) -> list[str]:
    ids = {trip.trip_id for trip in kept}
    ours, theirs = ({(t.service_id, t.block_id) for t in trips if t.block_id} for trips in (kept, others))
    warnings = []
    if idle := sorted(named - {trip.route_id for trip in kept}):
        warnings.append(f"These routes have no trip that can be scheduled: {', '.join(idle)}.")
    if shared := {block for _, block in ours & theirs}:
        warnings.append(
            f"{len(shared):,} of the feed's blocks also hold trips that were not chosen, and have gaps "
            "without them. Use --blocks rebuild to block the chosen trips afresh."
        )
    if parted := sum((a in ids) != (b in ids) for a, b in timetable.ties):
        warnings.append(
            f"{parted:,} links of transfers.txt lead to trips that were not chosen, and are not kept."
        )
    return warnings
