"""The premium and reserve of 1,000,000 mixed policies in memory, against a loop over pyliferisk."""

import numpy as np
import pyliferisk
from pyliferisk import AExn, Ax, Axn, aax, aaxn, nEx

from benchmarks.support.book import INTEREST, KINDS, TABLES, book
from benchmarks.support.report import faster, require_agreement, side_by_side
from benchmarks.support.tables import bundled, for_pyliferisk
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.contract import Benefit, Contract, PremiumPlan
from lifequote.engine.life.lives import Lives
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.portfolio.plans import Plan, Policies
from lifequote.engine.portfolio.values import value_book
from lifequote.engine.schedule import Schedule

COUNT = 1_000_000
MORTALITIES = [Mortality(bundled(slug)) for slug in TABLES.values()]
COLUMNS = [pyliferisk.Actuarial(nt=for_pyliferisk(bundled(slug)), i=INTEREST) for slug in TABLES.values()]
INSURANCES = {"term": Axn, "pure_endowment": nEx, "endowment": AExn, "whole_life": None}


def with_lifequote(plan_of, policies):
    """It also gives each policy's gross premium and standard deviation, which the peer does not."""
    interest = YearlyForces.effective(INTEREST)
    plans = [
        Plan(
            Contract(
                Lives(()), interest, Benefit(kind, Schedule(), term or None), premium=PremiumPlan(term=paying or None)
            ),
            (mortality,),
        )
        for mortality in MORTALITIES
        for kind, term, paying in KINDS
    ]
    figures = value_book(plans, plan_of, policies).figures
    return figures.net_premium, figures.reserve


def at_anniversaries(records):
    premiums, reserves = [], []
    for table, insurance, term, paying, age, years, amount in records:
        now = age + years
        cover = insurance(table, age, term) if term else Ax(table, age)
        premium = cover / (aaxn(table, age, paying) if paying else aax(table, age))
        left = insurance(table, now, term - years) if term else Ax(table, now)
        income = (aaxn(table, now, paying - years) if years < paying else 0) if paying else aax(table, now)
        premiums.append(amount * premium)
        reserves.append(amount * (left - premium * income))
    return premiums, reserves


def between_anniversaries(records):
    """Pyliferisk has whole ages only, so this goes back from the next anniversary under uniform deaths."""
    premiums, reserves = [], []
    for table, insurance, term, paying, age, time, amount in records:
        years = int(time) + 1
        then = age + years
        cover = insurance(table, age, term) if term else Ax(table, age)
        premium = cover / (aaxn(table, age, paying) if paying else aax(table, age))
        left = insurance(table, then, term - years) if term else Ax(table, then)
        income = (aaxn(table, then, paying - years) if years < paying else 0) if paying else aax(table, then)
        alive = table.lx[then]
        lasting = alive / (alive + (years - time) * table.dx[then - 1])
        claim = 0 if insurance is nEx else 1 - lasting
        premiums.append(amount * premium)
        reserves.append(amount * (claim + lasting * (left - premium * income)) * (1 + INTEREST) ** (time - years))
    return premiums, reserves


def compare(title, rows, times, peer, goal):
    sexes = (rows["sex"] == "female").to_numpy().astype(np.intp)
    ages, sums = rows["age"].to_numpy(), rows["sum_assured"].to_numpy()
    ours = (
        sexes * len(KINDS) + rows["kind"].to_numpy(),
        Policies(ages[:, None].astype(float), sums, times.astype(float)),
    )
    tables, insurances = [COLUMNS[sex] for sex in sexes], [INSURANCES[kind] for kind in rows["type"]]
    records = list(
        zip(
            tables,
            insurances,
            rows["term"],
            rows["premium_term"],
            ages.tolist(),
            times.tolist(),
            sums.tolist(),
            strict=True,
        )
    )
    require_agreement(with_lifequote(*ours), peer(records), scale=sums)
    mine, theirs = side_by_side(lambda: with_lifequote(*ours), lambda: peer(records))
    faster(f"Premium and reserve of {COUNT:,} mixed policies in memory, {title}", mine, "pyliferisk", theirs, goal)


def main():
    rows = book(COUNT)
    days = rows["days"].to_numpy()
    compare("at anniversaries", rows, days // 365, at_anniversaries, goal=10)
    compare("between anniversaries", rows, (days + 0.5) / 365, between_anniversaries, goal=None)


if __name__ == "__main__":
    main()
