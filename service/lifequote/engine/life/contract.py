"""An insurance contract, as frozen data."""

from dataclasses import dataclass
from typing import Literal

from lifequote.engine.grid import Frequency
from lifequote.engine.interest import Interest
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.margins import Margin
from lifequote.engine.life.status import Status
from lifequote.engine.schedule import Schedule

BenefitType = Literal["whole_life", "term", "pure_endowment", "endowment"]


@dataclass(frozen=True)
class Benefit:
    type: BenefitType
    sums: Schedule  # by year of cover
    term: int | None = None
    deferral: int = 0
    claim_frequency: Frequency = 1  # a claim is paid at the end of this part of a year; if continuous, at once
    maturity_amount: float | None = None  # by default the last year's sum

    @property
    def end(self) -> int | None:
        return None if self.term is None else self.deferral + self.term

    @property
    def pays_on_death(self) -> bool:
        return self.type != "pure_endowment"

    @property
    def pays_at_maturity(self) -> bool:
        return self.type in ("pure_endowment", "endowment")


@dataclass(frozen=True)
class PremiumPlan:
    """Level premiums in advance. By default they last as long as the cover, on the cover's status."""

    frequency: Frequency = 1
    deferral: int = 0
    term: int | None = None
    status: Status | None = None


@dataclass(frozen=True)
class Expense:
    """`amounts` counts from policy year 1, and holds rates where the expense is on the premium or the sum."""

    name: str
    on: Literal["premium", "policy", "sum_assured", "claim"]
    amounts: Schedule
    from_year: int = 1
    to_year: int | None = None


@dataclass(frozen=True)
class Contract:
    lives: Lives
    interest: Interest
    benefit: Benefit
    status: Status = Status()  # noqa: RUF009 (a tuple)
    premium: PremiumPlan = PremiumPlan()
    expenses: tuple[Expense, ...] = ()
    margin: Margin | None = None

    @property
    def premium_status(self) -> Status:
        return self.premium.status or self.status

    @property
    def premium_end(self) -> int | None:
        return self.benefit.end if self.premium.term is None else self.premium.deferral + self.premium.term
