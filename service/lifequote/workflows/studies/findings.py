"""Passes what the engine found on to a result."""

from collections.abc import Iterable

from lifequote.engine.errors import Caution, within
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.mortality.tables import MortalityTable
from lifequote.engine.studies.experience import Experience
from lifequote.engine.studies.goodness import Goodness
from lifequote.forms.mortality import MortalityForm, resolve_mortality
from lifequote.forms.resolver import Resolver
from lifequote.forms.studies.base import AgeRange, ExperienceForm, GoodnessTest


def warn(resolver: Resolver, cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        resolver.warn(caution.code, caution.detail)


def tests_of(goodness: Goodness, resolver: Resolver) -> list[GoodnessTest]:
    tests = goodness.tests()
    if tests:
        warn(resolver, goodness.cautions(tests))
    return [GoodnessTest.of(test) for test in tests]


def studied_mortality(form: MortalityForm, pointer: str, resolver: Resolver) -> Mortality:
    with within(pointer):
        mortality = resolve_mortality(form, resolver)
    if isinstance(mortality.source, MortalityTable) and mortality.source.select is not None:
        resolver.warn("ultimate_rates", f"{pointer[1:]} is a select table. The study uses its ultimate rates.")
    return mortality


def studied_experience(form: ExperienceForm, ages: AgeRange, resolver: Resolver) -> Experience:
    experience = form.resolve(ages)
    if experience.deaths.sum() > experience.exposures.sum():
        resolver.warn("high_rates", "There are more deaths than years of exposure. Check that the two are not swapped.")
    return experience
