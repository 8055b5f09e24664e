"""What every object form of mortality may add to its rates."""

from typing import Annotated

from pydantic import Field

from lifequote.engine.errors import within
from lifequote.engine.mortality.basis import Improvement, Mortality
from lifequote.engine.mortality.laws import Law
from lifequote.engine.mortality.lifetime import Fractional
from lifequote.engine.mortality.tables import ImprovementScale, MortalityTable
from lifequote.forms.base import CalendarYear, Form, Probability
from lifequote.forms.resolver import Resolver, TableReference


class ImprovementForm(Form):
    scale: TableReference
    """A stored improvement scale."""
    base_year: CalendarYear
    """The calendar year of the unimproved rates."""
    start_year: CalendarYear
    """The calendar year of the first policy year."""

    def resolve(self, resolver: Resolver) -> Improvement:
        with within("/improvement/scale"):
            return Improvement(resolver.table(self.scale, ImprovementScale), self.base_year, self.start_year)


class Adjusted(Form):
    age_shift: Annotated[float, Field(ge=-100, le=100)] = 0
    """Rates are read at age + shift."""
    improvement: ImprovementForm | None = None
    """Projects the rates by calendar year."""
    multiplier: Annotated[float, Field(ge=0, le=1000)] = 1
    """Multiplies a table's q, or a law's force."""
    flat_extra: Probability = 0
    """Added to a table's q, or to a law's force, after the multiplier."""
    fractional: Fractional = "udd"
    """Tables only: survival between whole ages."""
    close: bool = False
    """Tables only: gives the age after the table's last a rate of 1."""

    def source(self, resolver: Resolver) -> MortalityTable | Law:
        raise NotImplementedError

    def resolve(self, resolver: Resolver) -> Mortality:
        return Mortality(
            self.source(resolver),
            age_shift=self.age_shift,
            improvement=self.improvement.resolve(resolver) if self.improvement else None,
            multiplier=self.multiplier,
            flat_extra=self.flat_extra,
            fractional=self.fractional,
            close=self.close,
        )
