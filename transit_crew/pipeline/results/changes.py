"""The folder that `compare --out` writes."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from transit_crew.adapters.plan_folder.json_files import write_json
from transit_crew.adapters.plan_folder.output_folder import MANIFEST, output_folder
from transit_crew.adapters.tables.table import write_csv
from transit_crew.model.differences import PlanDifferences
from transit_crew.model.errors import Fault, InputError
from transit_crew.report.changes_page import changes_page
from transit_crew.report.comparison import LINE_COLUMNS, RUN_COLUMNS

PAGE = "changes.html"


def write_changes(
    summary: Mapping[str, Any],
    differences: PlanDifferences,
    names: tuple[str, str],
    out: Path,
    inputs: Iterable[object],
) -> None:
    """Of `inputs`, the paths are kept safe."""
    if (out / MANIFEST).is_file() and PAGE.encode() not in (out / MANIFEST).read_bytes():
        problem = "holds the output of another command, which would be lost"
        raise InputError(Fault(problem, str(out), remedy="Name a new or empty folder for the changes"))
    paths = [Path(each) for each in inputs if isinstance(each, str | PathLike) and Path(each).exists()]
    with output_folder(out, inputs=paths) as folder:
        (folder / PAGE).write_bytes(changes_page(differences, *names).encode("utf-8", errors="replace"))
        for name, columns in (("changed_runs", RUN_COLUMNS), ("changed_lines", LINE_COLUMNS)):
            write_csv(folder / f"{name}.csv", columns, (list(row.values()) for row in summary[name]))
        write_json(folder / "summary.json", summary)
