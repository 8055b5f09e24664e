"""A monthly last-survivor annuity, on a new interest rate each time, in process."""

from lifeActuary.life_2heads import aaxy
from lifeActuary.mortality_table import MortalityTable

from benchmarks.support.report import at_new_rates, faster, require_agreement, side_by_side
from benchmarks.support.tables import bundled, for_lifeactuary
from lifequote.engine.interest import YearlyForces
from lifequote.engine.life.annuities import Annuity, value_annuity
from lifequote.engine.life.lives import Lives
from lifequote.engine.life.status import Status
from lifequote.engine.mortality.basis import Mortality

TABLES = bundled("emssa-09-male"), bundled("emssa-09-female")
HIS, HERS = map(Mortality, TABLES)
PEER_TABLES = [MortalityTable(mt=for_lifeactuary(table)) for table in TABLES]
ANNUITY = Annuity(status=Status(at_least=1), frequency=12)


def with_lifequote(rate):
    lives = Lives((HIS.lifetime(62), HERS.lifetime(65)))
    return value_annuity(ANNUITY, lives, YearlyForces.effective(rate)).present_value


def with_lifeactuary(rate):
    # With the older life first, lifeActuary stops paying the younger when the older's table ends.
    return aaxy(*PEER_TABLES, 62, 65, i=100 * rate, m=12, status="last-survivor")


def main():
    require_agreement(with_lifequote(0.035), with_lifeactuary(0.035))
    ours, theirs = side_by_side(at_new_rates(with_lifequote, 500), at_new_rates(with_lifeactuary, 10), rounds=9)
    faster("Monthly last-survivor annuity", ours / 500, "lifeActuary", theirs / 10, 20)


if __name__ == "__main__":
    main()
