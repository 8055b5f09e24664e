"""The four models of states."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, Tag, model_validator

from lifequote.engine.errors import InputError, within
from lifequote.engine.markov.decrements import ACTIVE, MAX_CAUSES, Cause, Decrements, WithinYear, yearly_rates
from lifequote.engine.markov.intensities import Intensities
from lifequote.engine.markov.lives import LivesModel
from lifequote.engine.markov.matrices import Matrices
from lifequote.engine.markov.transitions import Transition
from lifequote.engine.mortality.law_lifetime import LawLifetime
from lifequote.engine.mortality.laws import Makeham
from lifequote.engine.mortality.lifetime import Fractional, TableLifetime
from lifequote.engine.mortality.tables import DecrementTable
from lifequote.forms.base import (
    MAX_YEARS,
    Age,
    Form,
    Name,
    Probability,
    WholeAge,
    json_pointer,
    missing,
    require_unique,
    told_apart_by,
    unknown_name,
)
from lifequote.forms.lives import Dated, DependenceForm, LifeForms, resolve_lives
from lifequote.forms.mortality import MortalityForm, RatesByAge, mortality_tag, resolve_mortality
from lifequote.forms.resolver import Resolver, TableReference

MAX_STATES = 64
MAX_INTENSITY_STATES = 20
MAX_TRANSITIONS = 100
MAX_DURATION_BANDS = 24
_ROW_TOLERANCE = 1e-6

Duration = Annotated[float, Field(ge=0, le=MAX_YEARS)]
StateNames = Annotated[list[Name], Field(min_length=1, max_length=MAX_STATES)]


def state_index(name: str, states: Sequence[str], pointer: str) -> int:
    if name not in states:
        raise InputError("unknown_state", unknown_name(name, states, "state").detail, pointer)
    return states.index(name)


def _own_rule(form: MortalityForm) -> Fractional | None:
    """The `fractional` that the request sets on a table, if it sets one."""
    return form.fractional if not isinstance(form, str) and "fractional" in form.model_fields_set else None


def _or_mortality(tag: str, kinds: Any) -> Any:
    return lambda value: tag if isinstance(value, kinds) else mortality_tag(value) and "<mortality>"


class LivesModelForm(Form):
    type: Literal["lives"]
    """The states have a letter for each life, A alive or D dead: AA, AD, DA, DD."""
    lives: LifeForms
    """One to six lives."""
    dependence: DependenceForm | None = None
    """Ties the lives' deaths together. Without it they are independent."""

    def resolve(self, resolver: Resolver, dates: Dated) -> LivesModel:
        return LivesModel(resolve_lives(self.lives, self.dependence, dates, resolver))


CauseForm = Annotated[
    Annotated[RatesByAge, Tag("<list>")] | Annotated[MortalityForm, Tag("<mortality>")],
    told_apart_by(_or_mortality("<list>", list), "a list of rates, a table's slug, or an object with table, qx or law"),
]


class DecrementsForm(Form):
    type: Literal["decrements"]
    """The states are `active`, then the causes of `table`, then those of `rates`."""
    age: Age
    """The age now. It may be fractional."""
    table: TableReference | None = None
    """A stored table of decrements."""
    rates: Annotated[dict[Name, CauseForm], Field(min_length=1, max_length=MAX_CAUSES)] | None = None
    """For each cause, a list of yearly rates or any mortality. They may stand beside a `table`."""
    first_age: WholeAge | None = None
    """The age of the first rate in each list."""
    rates_are: Literal["dependent", "independent"] = "dependent"
    """`dependent` rates hold with all causes at work. `independent` ones are what each would be alone; beside
    `rates`, the causes of a `table` then count as the parts of one decrement, as resignation and dismissal are."""
    fractional: WithinYear | None = None
    """How exits fall within a year of age; by default `udd`. Dependent rates need it for payments within the year."""

    @model_validator(mode="after")
    def _has_rates(self) -> Self:
        if self.rates is None and self.table is None:
            raise missing("rates", "A decrements model needs rates, a stored table, or both.")
        if self.first_age is None and any(isinstance(rates, list) for rates in (self.rates or {}).values()):
            raise missing("first_age", "A list of rates needs first_age, the age of its first rate.")
        if self.rates is None:
            self.refuse("first_age", "the stored table has its own ages")
        return self

    def resolve(self, resolver: Resolver, dates: Dated) -> Decrements:
        causes = {}
        if self.table is not None:
            with within("/table"):
                table = resolver.table(self.table, DecrementTable)
            causes = {name: self._listed(rates, table.first_age, "/table") for name, rates in table.rates.items()}
        together = len(causes) if causes and self.rates and self.rates_are == "independent" else 1
        for name, form in (self.rates or {}).items():
            pointer = json_pointer(["rates", name])
            if name in causes:
                raise InputError("duplicate_name", f"The table has a cause '{name}' too. Use another name.", pointer)
            causes[name] = self._cause(form, resolver, pointer)
        if ACTIVE in causes:
            raise InputError(
                "duplicate_name", f"'{ACTIVE}' is the first state. Rename the cause.", causes[ACTIVE].pointer
            )
        if len(causes) > MAX_CAUSES:
            raise InputError("wrong_length", f"There are {len(causes)} causes, and can be {MAX_CAUSES} at most.")
        return Decrements(self.age, causes, self.rates_are == "independent", self.fractional or "udd", together)

    def _cause(self, form: CauseForm, resolver: Resolver, pointer: str) -> Cause:
        if isinstance(form, list):
            assert self.first_age is not None
            return self._listed(np.array(form), self.first_age, pointer)
        rule = self.fractional or "udd"
        with within(pointer):
            if self.rates_are == "dependent" and _own_rule(form) not in (None, rule):
                assert not isinstance(form, str)
                form.refuse("fractional", "dependent rates share one rule, the fractional of the model")
            rates = yearly_rates(resolve_mortality(form, resolver).lifetime(math.floor(self.age)))
            if not len(rates):
                raise InputError("age_outside_table", "The table ends within this year of age. Use a lower age.")
        return Cause(rates, pointer, _own_rule(form) or rule, ends_model=False)

    def _listed(self, rates: Any, first_age: int, pointer: str) -> Cause:
        if not first_age <= self.age < first_age + len(rates):
            raise InputError(
                "age_outside_table",
                f"There is no rate at age {self.age:g}: the rates at {pointer} are for ages {first_age} to "
                f"{first_age + len(rates) - 1}. Use an age in that range.",
                "/age",
            )
        return Cause(rates[math.floor(self.age) - first_age :], pointer, self.fractional or "udd")


Matrix = Annotated[list[Annotated[list[Probability], Field(max_length=MAX_STATES)]], Field(max_length=MAX_STATES)]


class MatricesForm(Form):
    type: Literal["matrices"]
    """A chain in yearly steps."""
    states: StateNames
    """Their names, in the order of the matrices' rows and columns."""
    matrices: Annotated[list[Matrix], Field(min_length=1, max_length=MAX_YEARS)]
    """One for each year; a single one repeats. A row is the state at the year's start, and adds up to 1."""

    def resolve(self, resolver: Resolver, dates: Dated) -> Matrices:
        require_unique(self.states, "/states/{}")
        size = len(self.states)
        for year, matrix in enumerate(self.matrices):
            if len(matrix) != size or any(len(row) != size for row in matrix):
                raise InputError(
                    "wrong_length", f"With {size} states a matrix needs {size} rows of {size}.", f"/matrices/{year}"
                )
        matrices = np.array(self.matrices)
        totals = matrices.sum(axis=2)
        if len(wrong := np.argwhere(np.abs(totals - 1) > _ROW_TOLERANCE)):
            year, row = wrong[0]
            raise InputError(
                "row_sum_not_one",
                f"The row of '{self.states[row]}' adds up to {totals[year, row]:.10g}, and must add up to 1. "
                "A row is the state at the year's start, and a column the state at its end.",
                f"/matrices/{year}/{row}",
            )
        return Matrices(self.states, matrices / totals[..., None])


IntensityForm = Annotated[
    Annotated[Annotated[float, Field(ge=0, le=1e6)], Tag("<number>")] | Annotated[MortalityForm, Tag("<mortality>")],
    told_apart_by(
        _or_mortality("<number>", int | float), "a number, a table's slug, or an object with table, qx or law"
    ),
]


def _transition(source: int, target: int, form: IntensityForm, age: float, resolver: Resolver) -> Transition:
    if isinstance(form, int | float):
        return Transition(source, target, LawLifetime(Makeham(a=form), age))
    if _own_rule(form) not in (None, "constant_force"):
        assert not isinstance(form, str)
        form.refuse("fractional", "as an intensity, a table has a constant force in each year of age")
    life = resolve_mortality(form, resolver).lifetime(age)
    if isinstance(life, TableLifetime):
        return Transition.at_level_force(source, target, life)
    return Transition.at_force(source, target, life)


class DurationBand(Form):
    from_duration: Duration
    """The years spent in the state from which this band applies, until the next. The first band's is 0."""
    intensity: IntensityForm
    """The force of the move, a year: a number, or any mortality, which is read at the age reached."""


class TransitionForm(Form):
    from_: Name = Field(alias="from")
    """The state that is left."""
    to: Name
    """The state that is entered."""
    intensity: IntensityForm | None = None
    """The force of the move, a year: a number, or any mortality."""
    by_duration: Annotated[list[DurationBand], Field(min_length=1, max_length=MAX_DURATION_BANDS)] | None = None
    """In place of `intensity`, where the force depends on how long the stay in the state has lasted."""

    @model_validator(mode="after")
    def _one_force(self) -> Self:
        if self.intensity is not None:
            self.refuse("by_duration", "the transition has one intensity")
        elif self.by_duration is None:
            raise missing("intensity", "A transition needs its intensity, or bands by_duration.")
        starts = [band.from_duration for band in self.by_duration or []]
        for index, start in enumerate(starts):
            if start <= starts[index - 1] if index else start != 0:
                raise InputError(
                    "out_of_range",
                    "from_duration must be 0 in the first band, and rise from each band to the next.",
                    f"/by_duration/{index}/from_duration",
                )
        return self

    def resolve(self, states: Sequence[str], age: float, resolver: Resolver) -> list[Transition]:
        source, target = state_index(self.from_, states, "/from"), state_index(self.to, states, "/to")
        if source == target:
            raise InputError("invalid_value", f"A transition must lead out of '{self.to}', to another state.", "/to")
        bands = self.by_duration or []
        forces = {f"/by_duration/{index}/intensity": band.intensity for index, band in enumerate(bands)}
        if self.intensity is not None:
            forces = {"/intensity": self.intensity}
        edges = [0.0, *(band.from_duration for band in bands[1:]), math.inf]
        transitions = []
        for (pointer, force), band in zip(forces.items(), pairwise(edges), strict=True):
            with within(pointer):
                transitions.append(
                    replace(_transition(source, target, force, age, resolver), band=band, pointer=pointer)
                )
        return transitions


class IntensitiesForm(Form):
    type: Literal["intensities"]
    """A chain in continuous time."""
    age: Age
    """The age now. It may be fractional."""
    states: Annotated[list[Name], Field(min_length=2, max_length=MAX_INTENSITY_STATES)]
    """Their names."""
    transitions: Annotated[list[TransitionForm], Field(min_length=1, max_length=MAX_TRANSITIONS)]
    """Each move that can happen, once."""

    def resolve(self, resolver: Resolver, dates: Dated) -> Intensities:
        require_unique(self.states, "/states/{}")
        transitions: list[Transition] = []
        for index, form in enumerate(self.transitions):
            with within(pointer := f"/transitions/{index}"):
                if any((form.from_, form.to) == (other.from_, other.to) for other in self.transitions[:index]):
                    raise InputError(
                        "duplicate_name", f"The move from '{form.from_}' to '{form.to}' is given twice. Give it once."
                    )
                moves = form.resolve(self.states, self.age, resolver)
            transitions += [replace(move, pointer=pointer + move.pointer) for move in moves]
        return Intensities(self.states, transitions)


ModelForm = Annotated[LivesModelForm | DecrementsForm | MatricesForm | IntensitiesForm, Field(discriminator="type")]
