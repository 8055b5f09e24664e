"""The example requests of the risk routes. Their figures are in docs/risk.md."""

# Made-up claims. Four are under the threshold of 21,000.
CLAIMS = [
    *(3450, 10400, 13800, 21000, 21254, 21787, 22358, 22971, 23632, 24349, 25130, 25987),
    *(26935, 27992, 29182, 30541, 32115, 33977, 36237, 39078, 42844, 48272, 57435, 81595),
]

_PORTFOLIO = {"insureds": 355469, "expected_claims": 284, "threshold": 21000}
_LOADING = {"loading": "buhlmann", "ruin_probability": 0.01, "return_on_capital": 0.1}
_GAMMA_CLAIMS = {"claim_size": {"shape": 18, "scale": 6}}
_SEVEN_CLAIMS = {"claim_count": {"distribution": "poisson", "mean": 7}, **_GAMMA_CLAIMS}

TAIL_FITS = {"Twenty claims above 21,000": {"threshold": 21000, "claims": CLAIMS}}
TAIL_PRICES = {
    "A medical tariff of 7.447978": {
        **_PORTFOLIO,
        "tail": {"mean_excess": 8768.69, "excess_variance": 17666163.24},
        **_LOADING,
    },
    "Franchise cover with a limit, fitted to claims": {
        **_PORTFOLIO,
        "claims": CLAIMS,
        "cover": "franchise",
        "limit": 100000,
        **_LOADING,
        "expense_margin": 0.15,
    },
}
AGGREGATE_LOSSES = {
    "Three Poisson layers and the 99.5% VaR": {
        **_SEVEN_CLAIMS,
        "layers": {"applies_to": "total", "boundaries": [350, 1000]},
        "levels": [0.995],
        "ruin": {"capital": 500, "premium": 831.6},
    },
    "Each claim limited to 120": {**_SEVEN_CLAIMS, "layers": {"applies_to": "each_claim", "boundaries": [120]}},
    "A negative binomial count": {
        "claim_count": {"distribution": "negative_binomial", "mixing_shape": 14, "mixing_rate": 2},
        **_GAMMA_CLAIMS,
        "amounts": [350, 1000],
    },
}
