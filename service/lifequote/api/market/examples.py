"""The example requests of the market routes. Their figures are in docs/market.md."""

_HIGH_RATES = {"initial_rate": 0.03, "long_run_rate": 0.2, "reversion_speed": 0.2, "volatility": 0.02}
_USUAL_RATES = {"initial_rate": 0.03, "long_run_rate": 0.04, "reversion_speed": 0.2, "volatility": 0.01}
_FIVE_YEARS = {"first_order_interest": {"force": 0.04}, "term": 5, "sum_assured": 100000}
_FIFTEEN_YEARS = {
    "interest": {"model": "vasicek", **_USUAL_RATES},
    "first_order_interest": {"force": 0.04},
    "life": {"age": 40, "mortality": "emssa-09-male"},
    "term": 15,
    "sum_assured": 100000,
}

BONDS = {
    "A 5-year Vasicek bond": {"interest": {"model": "vasicek", **_HIGH_RATES}, "terms": [5]},
    "A 5-year Chen-Gao bond": {"interest": {"model": "chen_gao", **_HIGH_RATES}, "terms": [5]},
    "A yield curve": {"interest": {"model": "vasicek", **_USUAL_RATES}, "terms": [0.25, 1, 2, 5, 10, 15, 20, 30]},
}
RESERVES = {
    "After 5 years, with the short rate at 5%": {**_FIFTEEN_YEARS, "times": [5], "short_rates": [0.05]},
    "A portfolio at every anniversary": {**_FIFTEEN_YEARS, "policies": 1000},
}
HEDGES = {
    "A 5-year Vasicek hedge": {"interest": {"model": "vasicek", **_HIGH_RATES}, **_FIVE_YEARS},
    "A 5-year Chen-Gao hedge": {"interest": {"model": "chen_gao", **_HIGH_RATES}, **_FIVE_YEARS},
}
SWAPTIONS = {
    "The right to receive 3.5% from year 5 to year 15": {
        "interest": {"model": "vasicek", **_USUAL_RATES},
        "expiry": 5,
        "maturity": 15,
        "swap_rate": 0.035,
    }
}
