"""What kind of roster to make. What is legal is the rule book's business."""

from typing import Annotated, Literal

from pydantic import Field

from transit_crew.rules.schema.section import Section


class RosterSettings(Section):
    """The `[roster]` table of a project file."""

    form: Literal["dated", "lines", "rotating"] = "dated"
    """`dated`: each week may differ. `lines`: one week repeats. `rotating`: drivers move on a line a week."""
    week: Literal["5x8", "4x10", "mixed"] | None = None
    """Five-day weeks, four-day weeks, or four days where a duty is long. By default, the book's limit."""
    fairness: Annotated[float, Field(ge=0, le=100)] = 0.5
    """The percentage of pay that steady starts and fair shares may cost. For lines, none unless set."""
    afresh: bool = False
    """Make new lines, and not the fewest changes to those of the old plan."""
    effort: Annotated[float, Field(gt=0, le=1000)] = 1
    """Multiplies the length of the search."""

    @property
    def fairness_share(self) -> float:
        """A seniority shop wants lines that differ."""
        return (
            0.0 if self.form == "lines" and "fairness" not in self.model_fields_set else self.fairness / 100
        )
