"""A TODS package, in a folder or a zip, and the dates of its services."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from transit_crew.adapters.tables.cells import WEEKDAYS
from transit_crew.adapters.tables.delimited import sniff, split_rows
from transit_crew.adapters.tables.table import Table, decode_text, read_bytes
from transit_crew.model.errors import Fault, InputError
from transit_crew.model.trips import Service

RUN_EVENTS = "run_events.txt"
CREW = "crew-"  # and a day type's name: the service of its runs
EVE = "-eve"  # after that: the service, on the dates before, of what they do before midnight
EVENT_TYPES = {  # ours for each kind of event
    **{"sign_on": "sign-on", "sign_off": "sign-off", "trip": "trip", "extra": "extra"},
    **{"pull_out": "pull-out", "pull_in": "pull-in", "deadhead": "deadhead", "layover": "layover"},
    **{"handover": "handover", "charge": "charge"},
    **{"travel": "travel", "wait": "wait", "break": "paid-break", "unpaid_break": "unpaid-break"},
}
_CALENDAR = (*WEEKDAYS, "start_date", "end_date")
MOST_UNPACKED = 1_000_000_000


class Package:
    """`path` is a folder, a zip, or a file of run events with the other files beside it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._is_zip = path.is_file() and zipfile.is_zipfile(path)

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table | None:
        found = self._read_member(name) if self._is_zip else self._read_file(name)
        if found is None:
            return None
        file, data = found
        text = decode_text(data, file)
        header = sniff(text, required, optional)
        header.check(file, [*required, *optional])
        table = Table(file, header)
        table.rows = list(table.scan(split_rows(io.StringIO(text, newline=None), header, file)))
        return table

    def _read_file(self, name: str) -> tuple[str, bytes] | None:
        if self._path.is_dir():
            file = self._path / name
        else:
            file = self._path if name == RUN_EVENTS else self._path.parent / name
        return (str(file), read_bytes(file)) if file.exists() else None

    def _read_member(self, name: str) -> tuple[str, bytes] | None:
        try:
            with zipfile.ZipFile(self._path) as archive:
                members = [item for item in archive.infolist() if PurePosixPath(item.filename).name == name]
                if not members:
                    return None
                file = f"{self._path}/{members[0].filename}"
                if len(members) > 1:
                    raise InputError(Fault(f"holds {name} twice", str(self._path), remedy="Keep one package"))
                if members[0].file_size > MOST_UNPACKED:
                    raise InputError(Fault("is too large", file, remedy="Unpack the zip and name the folder"))
                return file, archive.read(members[0])
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            remedy = "Unpack it and name the folder"
            raise InputError(Fault("cannot be unpacked", str(self._path), remedy=remedy)) from error

    def services(self) -> tuple[dict[str, Service], set[str]]:
        """The services as far as the package, and a feed that lies beside it, tell; and those told in full.

        A supplement changes the feed's calendar. Without the feed, it is all there is to a service only if it
        gives the whole of its row, or the service is one of ours.
        """
        services: dict[str, Service] = {}
        whole: set[str] = set()
        has_feed = False
        for name in ("calendar.txt", "calendar_supplement.txt"):
            if table := self.table(name, ["service_id"], [*_CALENDAR, "TODS_delete"]):
                has_feed |= name == "calendar.txt"
                for row in table:
                    was = services.get(row["service_id"], Service())  # a blank cell changes nothing
                    is_deleted = row["TODS_delete"] == "1"
                    services[row["service_id"]] = (
                        Service()
                        if is_deleted
                        else Service(
                            frozenset(
                                at for at, day in enumerate(WEEKDAYS) if row.flag(day, at in was.weekdays)
                            ),
                            row.date("start_date") if row["start_date"] else was.start,
                            row.date("end_date") if row["end_date"] else was.end,
                        )
                    )
                    if is_deleted or all(row[column] for column in _CALENDAR):
                        whole.add(row["service_id"])
                table.check()
        for name in ("calendar_dates.txt", "calendar_dates_supplement.txt"):
            if table := self.table(name, ["service_id", "date"], ["exception_type", "TODS_delete"]):
                has_feed |= name == "calendar_dates.txt"
                for row in table:
                    was, day = services.get(row["service_id"], Service()), {row.date("date")}
                    kind = "" if row["TODS_delete"] == "1" else row["exception_type"]
                    if kind or row["TODS_delete"] == "1":
                        services[row["service_id"]] = replace(
                            was,
                            added=was.added | day if kind == "1" else was.added - day,
                            removed=was.removed | day if kind == "2" else was.removed - day,
                        )
                table.check()
        return services, {name for name in services if has_feed or name in whole or name.startswith(CREW)}
