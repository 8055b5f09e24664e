"""An endowment's premium and 20 reserves, on a new interest rate each time, in process."""

import numpy as np
import pyliferisk
from actuarialmath import LifeTable
from lifeActuary.commutation_table import CommutationFunctions

from benchmarks.support.report import at_new_rates, faster, require_agreement, side_by_side
from benchmarks.support.tables import bundled, for_lifeactuary, for_pyliferisk
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.contract import Benefit, Contract
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.policy import valuation_for
from lifequote.engine.life.premiums import price
from lifequote.engine.life.reserves import reserves
from lifequote.engine.mortality.basis import Mortality
from lifequote.engine.schedule import Schedule

AGE, TERM = 45, 20
TABLE = bundled("emssa-09-male")
TIMES = np.arange(float(TERM))

# What does not depend on interest is built once, wherever a library allows it.
LIVES, BENEFIT = Lives((Mortality(TABLE).lifetime(AGE),)), Benefit("endowment", Schedule(), TERM)
_VALUATION = valuation_for(Contract(LIVES, YearlyForces.effective(0.0), BENEFIT), TIMES)
_LIFE_TABLE = pyliferisk.Actuarial(nt=for_pyliferisk(TABLE), i=0.0)
_RATES = for_lifeactuary(TABLE)
_LIFE = LifeTable().set_table(l=dict(enumerate(_LIFE_TABLE.lx)))


def with_lifequote(rate):
    contract = Contract(LIVES, YearlyForces.effective(rate), BENEFIT)
    priced = price(contract, _VALUATION.under(contract.interest))
    return priced.net_premium, reserves(priced, TIMES).prospective


def with_lifequote_from_the_table(rate):
    """As a request does: nothing is kept but the table."""
    contract = Contract(Lives((Mortality(TABLE).lifetime(AGE),)), YearlyForces.effective(rate), BENEFIT)
    priced = price(contract, valuation_for(contract, TIMES))
    return priced.net_premium, reserves(priced, TIMES).prospective


def with_pyliferisk(rate):
    columns = pyliferisk.Actuarial(lx=_LIFE_TABLE.lx, qx=_LIFE_TABLE.qx, i=rate)
    return _prospective(lambda x, n: pyliferisk.AExn(columns, x, n), lambda x, n: pyliferisk.aaxn(columns, x, n))


def with_lifeactuary(rate):
    columns = CommutationFunctions(i=100 * rate, mt=_RATES)
    return _prospective(columns.nAEx, columns.naax)


def with_actuarialmath(rate):
    life = _LIFE.set_interest(i=rate)
    return _prospective(lambda x, n: life.endowment_insurance(x, t=n), lambda x, n: life.temporary_annuity(x, t=n))


def _prospective(insurance, annuity):
    premium = insurance(AGE, TERM) / annuity(AGE, TERM)
    return premium, [insurance(AGE + t, TERM - t) - premium * annuity(AGE + t, TERM - t) for t in range(TERM)]


def main():
    same = "The same"
    pairs = [
        ("Endowment premium and 20 reserves on a new basis", with_lifequote, "pyliferisk", with_pyliferisk, 200, 10),
        (same, with_lifequote, "lifeActuary", with_lifeactuary, 40, None),
        (same, with_lifequote, "actuarialmath", with_actuarialmath, 10, None),
        (f"{same}, keeping only the table", with_lifequote_from_the_table, "pyliferisk", with_pyliferisk, 200, None),
    ]
    for work, own, name, peer, count, goal in pairs:
        require_agreement(np.append(*own(0.035)), np.append(*peer(0.035)))
        ours, theirs = side_by_side(at_new_rates(own, 500), at_new_rates(peer, count), rounds=9)
        faster(work, ours / 500, name, theirs / count, goal)


if __name__ == "__main__":
    main()
