"""Example contracts, for the routes that take one."""

from typing import Any

ENDOWMENT: dict[str, Any] = {
    "lives": [{"age": 45, "mortality": "mex-2000-male"}],
    "interest": 0.035,
    "benefit": {"type": "endowment", "sum_assured": 2000000, "term": 20},
}
LOADED = ENDOWMENT | {
    "premium": {"term": 20, "frequency": 12},
    "expenses": [
        {"name": "commission", "on": "premium", "rate": 0.4, "to_year": 1},
        {"name": "upkeep", "on": "policy", "amount": 300, "growth": {"rate": 0.03}},
    ],
    "safety_margin": {"method": "portfolio", "confidence": 0.975, "portfolio_size": 1000},
}
COUPLE: dict[str, Any] = {
    "lives": [{"age": 60, "mortality": "emssa-09-male"}, {"age": 57, "mortality": "emssa-09-female"}],
    "status": "last_survivor",
    "dependence": {"common_shock": 0.0005, "bereavement_multiplier": 1.2},
    "interest": 0.04,
    "benefit": {"type": "whole_life", "sum_assured": 1000000},
    "premium": {"status": "joint"},
}
