"""What all answers have in common."""

from dataclasses import dataclass, field

from netavail.model.study import Source, Study

# The assumptions that hold for every answer about a study's down time.
CONVENTIONS = (
    "Figures are long-run means. A single year can be much better or much worse.",
    "A year is 8,760 hours (525,600 minutes). 1 FIT is one failure in 10^9 hours.",
    "Units fail and are repaired independently, except where a shared risk or a repair model "
    "ties them.",
    "The equipment at both ends of a service counts. Equipment shared by several routes counts "
    "once.",
)


@dataclass(frozen=True)
class Basis:
    """What an answer was worked out from."""

    study: Study | None = None
    other_sources: tuple[Source, ...] = ()
    customer: str | None = None  # the answer is for their eyes, and holds nothing of others

    @property
    def sources(self) -> tuple[Source, ...]:
        return (*self.other_sources, *(self.study.sources if self.study else ()))


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """`warnings` are doubts about the figures, `assumptions` what they take for granted, and
    `notes` say how to read the tables. It is a `draft` while it rests on assumed figures.
    """

    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    assumptions: list[str] = field(default_factory=list)
    draft: bool = False
    basis: Basis = field(default=Basis(), repr=False)
