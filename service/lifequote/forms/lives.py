"""The lives on a contract, and the status that they form."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, model_validator

from lifequote.engine.ages import AgeBasis, age_on
from lifequote.engine.errors import InputError, within
from lifequote.engine.life.lives import Dependence, Lives
from lifequote.engine.life.status import Status
from lifequote.engine.mortality.lifetime import Lifetime
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.forms.base import MAX_YEARS, WHOLE, Age, Date, Form, Probability, Years, missing, told_apart_by
from lifequote.forms.laws import LawForm
from lifequote.forms.mortality import MortalityForm, resolve_mortality, table_reference
from lifequote.forms.resolver import Resolver

MAX_LIVES = 6


class Dated(Form):
    """A request whose lives may come with a date of birth."""

    start_date: Date | None = None
    """When the contract starts. Required with a `birth_date`."""
    age_basis: AgeBasis | None = None
    """How a date of birth becomes an age. Required with a `birth_date`."""


class LifeForm(Form):
    age: Age | None = None
    """The age now. It may be fractional."""
    birth_date: Date | None = None
    """In place of `age`, with the request's `start_date` and `age_basis`."""
    mortality: MortalityForm
    """A stored table, rates, or a law."""
    duration: Years = 0
    """Whole years since selection, on a select table."""

    @model_validator(mode="after")
    def _one_age(self) -> Self:
        if self.age is not None:
            self.refuse("birth_date", "the life has an age")
        elif self.birth_date is None:
            raise missing("age", "A life needs its age, or a birth_date.")
        return self

    def resolve(self, resolver: Resolver, dates: Dated) -> Lifetime:
        with within("/mortality"):
            mortality = resolve_mortality(self.mortality, resolver)
        if self.duration and not (isinstance(mortality.source, MortalityTable) and mortality.source.select):
            self.refuse("duration", "the mortality is not a select table")
        if dates.age_basis and (reference := table_reference(self.mortality)):
            warn_of_age_basis(reference, dates.age_basis, resolver)
        with within("/age" if self.birth_date is None else "/birth_date"):
            return mortality.lifetime(self._age(dates), self.duration)

    def resolve_under(self, other: MortalityForm, resolver: Resolver, dates: Dated) -> Lifetime:
        """The same person under other mortality, which need not be select."""
        return resolve_mortality(other, resolver).lifetime(self._age(dates), self.duration)

    def _age(self, dates: Dated) -> float:
        if self.age is not None:
            return self.age
        assert self.birth_date and dates.start_date and dates.age_basis
        if not 0 <= (dates.start_date - self.birth_date).days <= MAX_YEARS * 365:
            raise InputError(
                "out_of_range", f"birth_date must be within the {MAX_YEARS} years up to start_date, {dates.start_date}."
            )
        return age_on(self.birth_date, dates.start_date, dates.age_basis)


LifeForms = Annotated[list[LifeForm], Field(min_length=1, max_length=MAX_LIVES)]


class DependenceForm(Form):
    common_shock: Probability = 0
    """A force, on top of each life's own, that kills all who are alive at once."""
    bereavement_multiplier: Annotated[float, Field(ge=1, le=20)] = 1
    """Multiplies the own force of each survivor, for good, from the first death."""


def warn_of_age_basis(reference: str, age_basis: str, resolver: Resolver) -> None:
    own = resolver.version(reference).details.age_basis
    if own is not None and own != age_basis:
        resolver.warn("age_basis_differs", f"{reference} is tabulated by {own}, and the ages here are by {age_basis}.")


def resolve_lives(lives: list[LifeForm], dependence: DependenceForm | None, dates: Dated, resolver: Resolver) -> Lives:
    lifetimes = []
    for index, life in enumerate(lives):
        with within(f"/lives/{index}"):
            lifetimes.append(life.resolve(resolver, dates))
    if dependence is None:
        return Lives(tuple(lifetimes))
    if len(lives) == 1:
        raise InputError("option_not_applicable", "dependence needs two lives or more. Leave it out.", "/dependence")
    return Lives(tuple(lifetimes), Dependence(dependence.common_shock, dependence.bereavement_multiplier))


def require_dates(lives: list[LifeForm], dates: Dated) -> None:
    if all(life.birth_date is None for life in lives):
        dates.refuse("start_date", "no life has a birth_date")
    elif dates.start_date is None:
        raise missing("start_date", "A birth_date needs the start_date of the contract.")
    elif dates.age_basis is None:
        raise missing(
            "age_basis", "A birth_date needs age_basis: last_birthday, nearest_birthday, next_birthday or exact."
        )


class AtLeast(Form):
    at_least: Annotated[int, Field(ge=1, le=MAX_LIVES), WHOLE]
    """The status holds while so many lives, or more, are alive."""


def _status_tag(value: Any) -> str:
    return "<count>" if isinstance(value, dict | AtLeast) else "<name>"


StatusForm = Annotated[
    Annotated[Literal["joint", "last_survivor"], Tag("<name>")] | Annotated[AtLeast, Tag("<count>")],
    told_apart_by(_status_tag, "a status"),
]
AnnuityStatusForm = Annotated[
    Annotated[Literal["joint", "last_survivor", "reversionary"], Tag("<name>")] | Annotated[AtLeast, Tag("<count>")],
    told_apart_by(_status_tag, "a status"),
]


def resolve_status(form: AnnuityStatusForm | None, count: int) -> Status:
    """A reversionary annuity can run for as long as the last survivor's."""
    if count == 1:
        if form is not None:
            raise InputError("option_not_applicable", "status needs two lives or more. Leave it out.", "/status")
        return Status()
    if form is None:
        raise missing("status", f'With {count} lives, status is required: joint, last_survivor or {{"at_least": k}}.')
    if not isinstance(form, AtLeast):
        return Status(count if form == "joint" else 1)
    if form.at_least > count:
        raise InputError("out_of_range", f"at_least can be {count} at most, the number of lives.", "/status/at_least")
    return Status(form.at_least)


class OnLives(Dated):
    """A request about one life or several."""

    lives: LifeForms
    """One to six lives."""
    dependence: DependenceForm | None = None
    """Ties the lives' deaths together. Without it they are independent."""

    def has_short_curves(self, for_life: bool) -> bool:
        """Whether the lives are cheap to follow. Lifetime cover under a law can run for thousands of years."""
        endless = for_life and any(isinstance(life.mortality, LawForm) for life in self.lives)
        return len(self.lives) <= 2 and self.dependence is None and not endless

    def resolve_lives(self, resolver: Resolver) -> Lives:
        require_dates(self.lives, self)
        return resolve_lives(self.lives, self.dependence, self, resolver)
