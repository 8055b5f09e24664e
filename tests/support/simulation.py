"""A second opinion that shares no code with the engine: draw the times of death, then add up what each policy pays."""

import numpy as np

PATHS = 100_000
STANDARD_LAW = {"law": "makeham", "a": 0.00022, "b": 2.7e-6, "c": 1.124}
# Heavy rates make every branch common, and the table short.
HEAVY = {"qx": [0.03, 0.05, 0.04, 0.08, 0.1, 0.15, 0.2, 0.2, 0.3, 0.35, 0.4, 0.5, 0.6, 1], "first_age": 60}
CLAIM_PERIODS = {"end_of_year": 1, "end_of_quarter": 4, "end_of_month": 12}


def survivors(mortality, ages):
    """l(x), up to a constant, for Makeham's law or for listed rates."""
    if "law" in mortality:
        return np.exp(-mortality["a"] * ages - mortality["b"] * mortality["c"] ** ages / np.log(mortality["c"]))
    alive = np.ones_like(ages)
    for age, q in enumerate(mortality["qx"], start=mortality["first_age"]):
        part = np.clip(ages - age, 0, 1)
        rule = "udd" if q == 1 else mortality.get("fractional", "udd")
        if rule == "udd":
            alive *= 1 - part * q
        else:
            alive *= (1 - q) ** part if rule == "constant_force" else (1 - q) / (1 - (1 - part) * q)
    return alive


def death_times(body, start=0.0, alive=None, seed=1):
    """`[life, path]`, given who is alive at `start`. The dead have a time of minus infinity."""
    random = np.random.default_rng(seed)
    times = start + np.linspace(0, 70, 140_001)
    alive = np.array([letter == "A" for letter in alive or "A" * len(body["lives"])])
    hazards = []
    for life in body["lives"]:
        left = np.maximum(survivors(life["mortality"], life["age"] + times), 1e-300)
        hazards.append(np.log(left[0] / left))
    draws = random.exponential(size=(len(hazards), PATHS))
    deaths = np.array([np.interp(draw, hazard, times) for draw, hazard in zip(draws, hazards, strict=True)])
    deaths[~alive] = -np.inf
    if dependence := body.get("dependence"):
        first = deaths.min(axis=0)
        for life in np.flatnonzero(alive):
            used = np.interp(first, times, hazards[life])
            hastened = used + (draws[life] - used) / dependence["bereavement_multiplier"]
            deaths[life] = np.maximum(np.interp(hastened, hazards[life], times), first)
        deaths = np.minimum(deaths, start + random.exponential(1 / dependence["common_shock"], PATHS))
    return deaths


def failure_times(deaths, status):
    needed = (
        {"joint": len(deaths), "last_survivor": 1, None: 1}[status]
        if not isinstance(status, dict)
        else status["at_least"]
    )
    return np.sort(deaths, axis=0)[-needed]


def in_year(base, growth, year):
    growth = growth or {}
    return base * (1 + growth.get("rate", 0)) ** year + growth.get("amount", 0) * year


def paid_until(until, interest, first, last, frequency, amount_of, start=0.0, arrears=False):
    """The value at `start` of a stream over the years from `first` to `last`, on each path up to its time `until`."""
    total = np.zeros_like(until)
    for year in range(first, last):
        if frequency == "continuous":
            opens = max(year, start)
            closes = np.clip(until, opens, max(year + 1, opens))
            certain = ((1 + interest) ** (start - opens) - (1 + interest) ** (start - closes)) / np.log1p(interest)
            total += amount_of(year) * certain
            continue
        for date in year + (np.arange(frequency) + arrears) / frequency:
            if date >= start:
                total += amount_of(year) / frequency * (1 + interest) ** (start - date) * (until > date)
    return total


def policy_values(body, start=0.0, alive=None):
    """On each path: the benefit, premiums of 1 a year, the expenses on those premiums, and the other expenses."""
    deaths, interest = death_times(body, start, alive), body["interest"]
    benefit, plan = body["benefit"], body.get("premium", {})
    fails = failure_times(deaths, body.get("status"))
    stops = failure_times(deaths, plan.get("status", body.get("status")))
    deferral = benefit.get("deferral", 0)
    end = deferral + benefit.get("term", int(max(fails.max(), 0)) + 1)
    periods = CLAIM_PERIODS.get(benefit.get("timing", "end_of_year"))
    paid_at = np.minimum(np.ceil(fails * periods) / periods if periods else fails, end).clip(start)
    pays = np.where(fails > end, "endowment" in benefit["type"], benefit["type"] != "pure_endowment")
    unit = pays * (fails > max(deferral, start)) * (1 + interest) ** (start - paid_at)
    year = np.floor(fails).clip(0, end - 1)

    def premiums(amount_of):
        return paid_until(stops, interest, 0, plan.get("term", end), plan.get("frequency", 1), amount_of, start)

    shares, costs = np.zeros(PATHS), np.zeros(PATHS)
    for expense in body.get("expenses", []):

        def charged(year, expense=expense):
            applies = (expense.get("from_year", 1) <= year + 1) & (year + 1 <= expense.get("to_year", end))
            return applies * in_year(expense.get("rate", expense.get("amount")), expense.get("growth"), year)

        if expense["on"] == "premium":
            shares += premiums(charged)
        elif expense["on"] == "claim":
            costs += unit * charged(year)
        else:
            per = benefit["sum_assured"] if expense["on"] == "sum_assured" else 1
            costs += per * paid_until(fails, interest, 0, end, 1, charged, start)
    cover = unit * in_year(benefit["sum_assured"], benefit.get("growth"), year - deferral)
    return cover, premiums(lambda year: 1), shares, costs


def gross_losses(body, premium, start=0.0, alive=None):
    cover, premiums, shares, costs = policy_values(body, start, alive)
    return cover + costs + premium * (shares - premiums)


def annuity_values(body):
    deaths, annuity = death_times(body), body["annuity"]
    reversionary = body.get("status") == "reversionary"
    fails = failure_times(deaths, "last_survivor" if reversionary else body.get("status"))
    first = annuity.get("deferral", 0)
    certain_until, last = first + annuity.get("guarantee", 0), first + annuity.get("term", int(fails.max()) + 1)

    def paid(until, opens, closes):
        def amount_of(year):
            return in_year(annuity.get("amount", 1), annuity.get("growth"), year - first)

        arrears = annuity.get("timing") == "arrears"
        return paid_until(until, body["interest"], opens, closes, annuity.get("frequency", 1), amount_of, 0, arrears)

    with_first = paid(np.minimum(fails, deaths[0]), certain_until, last)
    after_first = paid(fails, certain_until, last) - with_first
    if reversionary:
        return after_first
    guaranteed = paid(np.where(fails > first, np.inf, -np.inf), first, certain_until)
    return guaranteed + with_first + annuity.get("survivor_share", 1) * after_first


def assert_moments(sample, mean=None, sd=None):
    """Within four standard errors."""
    root = np.sqrt(len(sample))
    if mean is not None:
        assert abs(mean - sample.mean()) <= 4 * sample.std() / root + 1e-9, (mean, sample.mean())
    if sd is not None:
        squares = (sample - sample.mean()) ** 2
        assert abs(sd**2 - squares.mean()) <= 4 * squares.std() / root + 1e-9, (sd, sample.std())
