import math
from typing import Any

import numpy as np

from lifequote.api.downloads import grids_of
from lifequote.api.populations.schemas import (
    Band,
    BandRow,
    CrossingRow,
    GammaMaternity,
    GrowthRequest,
    GrowthResult,
    LexisRequest,
    LexisResult,
    OnPopulation,
    StableBand,
    StableRequest,
    StableResult,
)
from lifequote.api.routing import Router
from lifequote.engine.errors import within
from lifequote.engine.populations.counts import Population, mean_lifetime_and_age
from lifequote.engine.populations.growth import gamma_level, gamma_reproduction, reproduction
from lifequote.engine.populations.inflow import Inflow
from lifequote.forms.base import missing
from lifequote.forms.populations import force_of, resolve_inflow, unchanging_mortality
from lifequote.forms.resolver import Resolver

router = Router("Populations", access="calculate")

MAKEHAM = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}
STATIONARY = {"mortality": "emssa-09-female", "births": 1000}
STABLE = {
    "mortality": MAKEHAM,
    "births": 1000,
    "growth": {"force": 0.01},
    "time": 10,
    "bands": [{"from_age": 0, "to_age": 20}, {"from_age": 20, "to_age": 65}, {"from_age": 65}],
}
RISING_BIRTHS = {
    "mortality": {"law": "constant_force", "mu": 0.02},
    "births": {"level": 1000, "slope": 10},
    "times": [100],
    "bands": [{"from_age": 20, "to_age": 65}],
    "reaching": [{"age": 65, "from_time": 100, "to_time": 110}],
}
BIRTH_SERIES = {
    "mortality": "emssa-09-female",
    "births": {"series": [980, 1010, 995, 940, 910, 905], "start_time": 2020},
    "times": [2026],
    "bands": [{"from_age": 0, "to_age": 3}, {"from_age": 3, "to_age": 6}],
}
FERTILITY_BY_AGE = {
    "fertility": {
        "rates": [0.05, 0.11, 0.11, 0.08, 0.04, 0.01, 0.001],
        "first_age": 15,
        "group_years": 5,
        "share_of_girls": 0.488,
    },
    "mortality": "emssa-09-female",
}
GAMMA = {"fertility": {"alpha": 21, "beta": 0.75, "net_reproduction_rate": 1.2}}


@router.calculation(
    "/v1/populations/stable",
    summary="Describe a stationary or stable population",
    examples={"Stationary": STATIONARY, "Growing at a force of 1%": STABLE},
    grids=grids_of("bands"),
)
def describe_stable_population(request: StableRequest, resolver: Resolver) -> StableResult:
    """Counts and deaths by age band, crude rates and dependency ratios, when births grow at a steady rate."""
    growth = force_of(request.growth)
    population = _population(request, Inflow((request.births,), growth=growth), resolver)
    with within("/mortality"):
        expectancy, years_since_entry = mean_lifetime_and_age(population.life, growth)
    work = request.working_ages
    edges = np.maximum(np.array([0, work.from_age, work.to_age, math.inf]) - request.entry_age, 0)
    groups = population.count(np.array([request.time]), edges[:-1], edges[1:])
    young, working, old = groups.alive[0]
    total, births, deaths = young + working + old, groups.entering[0, 0], groups.deaths.sum()
    rows = _band_rows(request, population, [request.time], request.bands_to_report())
    return StableResult(
        total=total,
        births=births,
        deaths=deaths,
        crude_birth_rate=births / total,
        crude_death_rate=deaths / total,
        dependency_ratio=old / working if working else None,
        youth_dependency_ratio=young / working if working else None,
        life_expectancy=expectancy,
        mean_age=request.entry_age + years_since_entry,
        bands=[StableBand(**row, share=row["alive"] / total) for row in rows],
        **resolver.stamp(),
    )


@router.calculation(
    "/v1/populations/lexis",
    summary="Count a population from its births",
    examples={"Births that rise steadily": RISING_BIRTHS, "A series of births": BIRTH_SERIES},
    grids=grids_of("bands", "reaching"),
)
def count_population(request: LexisRequest, resolver: Resolver) -> LexisResult:
    """Who is alive in an age band at a time, and who reaches an age within a period."""
    population = _population(request, resolve_inflow(request.births), resolver)
    crossings, counts = request.reaching, []
    if crossings:
        ages = [request.since_entry(each.age, f"/reaching/{index}/age") for index, each in enumerate(crossings)]
        starts, stops = np.array([(each.from_time, each.to_time) for each in crossings]).T
        counts = population.reaching(np.array(ages), starts, stops).tolist()
    return LexisResult(
        bands=[BandRow(**row) for row in _band_rows(request, population, request.times, request.bands)],
        reaching=[CrossingRow(**each.model_dump(), count=count) for each, count in zip(crossings, counts, strict=True)],
        **resolver.stamp(),
    )


@router.calculation(
    "/v1/populations/growth",
    summary="Find the growth rate that fertility implies",
    examples={"Fertility by age group": FERTILITY_BY_AGE, "A gamma net maternity function": GAMMA},
)
def find_growth_rate(request: GrowthRequest, resolver: Resolver) -> GrowthResult:
    """The net reproduction rate and the root of Lotka's equation."""
    fertility = request.fertility
    if isinstance(fertility, GammaMaternity):
        request.refuse("mortality", "a net maternity function has survival in it already")
        level = fertility.net_reproduction_rate or gamma_level(fertility.alpha, fertility.beta, fertility.k)
        found = gamma_reproduction(fertility.alpha, fertility.beta, level)
    elif request.mortality is None:
        raise missing("mortality", "Fertility rates need the mortality of women from birth.")
    else:
        mortality = unchanging_mortality(request.mortality, resolver)
        with within("/mortality"):
            life = mortality.lifetime(0)
            life.require(len(daughters := fertility.daughters_by_age()))
        with within("/fertility"):
            found = reproduction(life, daughters)
    return GrowthResult(
        net_reproduction_rate=found.net_rate,
        gross_reproduction_rate=found.gross_rate,
        growth_force=found.growth,
        growth_rate=math.expm1(found.growth),
        mean_age_of_mothers=found.mean_age_of_mothers,
        **resolver.stamp(),
    )


def _population(request: OnPopulation, births: Inflow, resolver: Resolver) -> Population:
    mortality = unchanging_mortality(request.mortality, resolver)
    with within("/entry_age"):
        return Population(mortality.lifetime(request.entry_age), births)


def _band_rows(
    request: OnPopulation, population: Population, times: list[float], bands: list[Band]
) -> list[dict[str, Any]]:
    if not bands:
        return []
    counts = vars(population.count(np.array(times, dtype=float), *request.spans(bands)))
    return [
        {"time": time, **band.model_dump(), **{name: values[row, column] for name, values in counts.items()}}
        for row, time in enumerate(times)
        for column, band in enumerate(bands)
    ]
