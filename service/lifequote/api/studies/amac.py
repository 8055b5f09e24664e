"""The request that rebuilds `amac-2023`, from the crude figures of ages 15 to 69.

Montes Sánchez and others, "Análisis del Supuesto de Rotación", Actuarios Trabajando 18, 2025.
"""

from typing import Any

_CRUDE_QX = [
    0.14285714, 0.56859504, 0.57275021, 0.53870429, 0.47343078, 0.42065184, 0.38078473, 0.35268094, 0.32880571,
    0.2996656, 0.28178292, 0.26218487, 0.25017038, 0.24090849, 0.22373408, 0.2158588, 0.20567279, 0.19864018,
    0.18790515, 0.17711783, 0.17484968, 0.17024182, 0.16274396, 0.15598867, 0.14907366, 0.1450292, 0.14251874,
    0.13065367, 0.12812813, 0.12534248, 0.1201709, 0.11905552, 0.11615417, 0.11379201, 0.1062312, 0.10039134,
    0.09411296, 0.09014427, 0.08770153, 0.08515118, 0.08667488, 0.07918609, 0.08759929, 0.11558868, 0.18403619,
    0.24089425, 0.19776268, 0.19569365, 0.18721805, 0.22326064, 0.23512337, 0.29511677, 0.24092409, 0.28947368,
    0.6035503,
]  # fmt: skip
_RESIGNATIONS = [
    None, 151, 472, 2242, 4131, 5067, 5446, 5695, 5896, 5984, 5930, 5824, 5724, 5350, 5146, 4753, 4403, 4051, 3661,
    3329, 3045, 2841, 2531, 2296, 2089, 1931, 1785, 1596, 1495, 1408, 1249, 1144, 1036, 979, 834, 717, 624, 554,
    465, 432, 385, 282, 323, 361, 571, 499, 241, 161, 110, 99, 63, 57, 29, 21, 23,
]  # fmt: skip
_DISMISSALS = [
    None, 4, 102, 221, 468, 601, 700, 866, 1021, 1134, 1320, 1431, 1595, 1645, 1593, 1727, 1595, 1554, 1516, 1390,
    1374, 1344, 1219, 1180, 1095, 1007, 973, 828, 797, 740, 695, 686, 639, 572, 501, 439, 358, 342, 292, 276, 257,
    256, 198, 193, 242, 202, 120, 96, 55, 56, 51, 35, 23, 16, 10,
]  # fmt: skip


def _segment(from_age: int, to_age: int, form: str, **rest: Any) -> dict[str, Any]:
    return {"from_age": from_age, "to_age": to_age, "form": form, **rest}


AMAC_2023 = {
    "experience": {"first_age": 15, "qx": _CRUDE_QX, "resignations": _RESIGNATIONS, "dismissals": _DISMISSALS},
    "rate_segments": [
        _segment(15, 17, "constant", mean_of_ages=[18]),
        _segment(18, 56, "logarithmic"),
        _segment(57, 60, "polynomial", degree=2, fit_from_age=56),
        _segment(61, 65, "polynomial", degree=3, fit_to_age=66),
        _segment(66, 69, "natural_spline", knots=[66, 69, 70], points=[{"age": 70, "value": 1}]),
    ],
    "share_segments": [
        _segment(15, 17, "constant", mean_of_ages=[18]),
        _segment(18, 55, "polynomial", degree=2, fit_from_age=15, fit_to_age=56, points=[{"age": 15, "value": 1}]),
        _segment(56, 56, "constant", mean_of_ages=[55, 57]),
        _segment(57, 60, "logarithmic", fit_from_age=56),
        _segment(61, 69, "natural_spline", knots=[61, 65, 69]),
    ],
}
