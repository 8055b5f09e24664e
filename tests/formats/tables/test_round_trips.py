"""Random tables, written in random layouts and read back."""

import json
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale, MortalityTable, SelectRates
from lifequote.formats.export import to_csv, to_xlsx
from lifequote.formats.tables.export import rates_grid
from lifequote.store.table_content import as_document, sha256_of
from tests.table_files import ods_of, read, text_of, xlsx_of

AGE_HEADERS = ["age", "x", "Edad", "IDADE", "Age (years)"]
HEADERS = {
    "qx": ["qx", "q(x)", "Probabilidad de muerte", "Taxa de mortalidade", "Death probability"],
    "px": ["px", "Probabilidade de sobrevivência"],
    "lx": ["lx", "l(x)", "Sobrevivientes", "Number surviving"],
    "mx": ["mx", "Tasa central de mortalidad"],
}
UNITS = {0: [""], 2: [" (%)", " per cent", ""], 3: [" (por mil)", " x 1000", ""]}


@st.composite
def mortality(draw):
    """Makeham's law with some scatter, to seven decimals, closed at its last age."""
    first_age, last_age = draw(st.integers(0, 60)), draw(st.integers(90, 105))
    constant, scale = draw(st.floats(1e-4, 2e-3)), draw(st.floats(1.5e-5, 4e-5))
    scatter = draw(st.randoms(use_true_random=True))
    forces = [(constant + scale * 1.1**age) * scatter.uniform(0.97, 1.03) for age in range(first_age, last_age)]
    return first_age, [Decimal(f"{-math.expm1(-force):.7f}") for force in forces] + [Decimal(1)]


def figures(qx, quantity):
    if quantity == "lx":
        return [Decimal(f"{100_000 * math.prod(1 - float(rate) for rate in qx[:age]):.9f}") for age in range(len(qx))]
    return [{"qx": rate, "px": 1 - rate, "mx": round(rate / (1 - rate / 2), 12)}[quantity] for rate in qx]


def laid_out(draw, first_age, qx, quantity):
    power = 0 if quantity == "lx" else draw(st.sampled_from([0, 2, 3]))
    unit = draw(st.sampled_from(UNITS[power][:2] if quantity == "mx" else UNITS[power]))
    header = [draw(st.sampled_from(AGE_HEADERS)), draw(st.sampled_from(HEADERS[quantity])) + unit]
    ages = list(range(first_age, first_age + len(qx)))
    if draw(st.booleans()):
        ages[:-1] = [f"{age}-{age + 1}" for age in ages[:-1]]
    if quantity == "lx" or draw(st.booleans()):
        ages[-1] = f"{ages[-1]}{draw(st.sampled_from(['+', ' and over', ' y más', ' ou mais']))}"
    rows = [[age, value.scaleb(power)] for age, value in zip(ages, figures(qx, quantity), strict=True)]
    if draw(st.booleans()):
        header, rows = (
            [*header, "ex"],
            [[*row, Decimal(len(rows) - index) * Decimal("0.73")] for index, row in enumerate(rows)],
        )
    if draw(st.booleans()):
        rows.reverse()
    if quantity in ("qx", "lx") and len(header) == 2 and draw(st.booleans()):
        header = []
    elif draw(st.booleans()):
        header, rows = [header[1], header[0], *header[2:]], [[row[1], row[0], *row[2:]] for row in rows]
    if draw(st.booleans()):
        rows[20:20] = [[], ["(continúa)"], header]
    title = draw(st.sampled_from([[], [["Tabla de mortalidad, México; 2020"], []], [["Table 7"]]]))
    footer = draw(st.sampled_from([[], [[], ["Fuente: elaboración propia, 2021."]]]))
    return [*title, header, *rows, *footer]


def as_text(draw, rows):
    separator, mark = draw(st.sampled_from([",", ";", "\t", "|", " "])), draw(st.sampled_from(".,"))
    rows = [
        [f"{cell:f}".replace(".", mark) if isinstance(cell, Decimal) else str(cell) for cell in row] for row in rows
    ]
    if separator == " ":
        text = "\n".join("".join(cell.rjust(45) for cell in row) if len(row) > 1 else "".join(row) for row in rows)
    else:
        text = text_of(rows, separator)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"]))
    return text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"]))).encode(encoding)


@settings(max_examples=100)
@given(mortality(), st.sampled_from(["qx", "qx", "px", "lx", "mx"]), st.data())
def test_a_random_table_in_a_random_layout_reads_back(table, quantity, data):
    first_age, qx = table
    rows = laid_out(data.draw, first_age, qx, quantity)
    container = data.draw(st.sampled_from(["text"] * 10 + ["xlsx", "ods"]))
    if container == "text":
        file = as_text(data.draw, rows)
    else:
        file = xlsx_of({"Hoja": rows}) if container == "xlsx" else ods_of(rows)
    found = read(file)
    tolerance = 0 if quantity in ("qx", "px") else 1e-6
    assert (found.first_age, found.qx) == (first_age, pytest.approx(list(map(float, qx)), rel=0, abs=tolerance))


@st.composite
def any_table(draw):
    """Rates of no particular shape, with all seventeen digits."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    first_age, ages, width = draw(st.integers(0, 60)), draw(st.integers(1, 40)), draw(st.integers(1, 4))
    rates = random.random((ages, width)) ** 4
    names = st.sampled_from(["death", "=cmd|' /C calc'!A0", "qx", "edad", "año 1", "total, all", "50%", "lx"])
    causes = draw(st.lists(names, min_size=width, max_size=width, unique=True))
    return draw(
        st.sampled_from(
            [
                MortalityTable(first_age, rates[:, 0]),
                MortalityTable(
                    first_age + draw(st.integers(0, width)), random.random(ages + 3), SelectRates(first_age, rates)
                ),
                ImprovementScale(first_age, rates[:, 0] * 0.2 - 0.03),
                ImprovementScale(first_age, rates * 0.2 - 0.03, 2020),
                MortalityTable(first_age + 50, np.append(rates[:, 0], [1, 0, 0][width - 1 :])),
                ImprovementScale(first_age, 0.9 - rates * 1.9, 2020),
                ImprovementScale(first_age, 0.9 - rates[:, 0]),
                DecrementTable(first_age, dict(zip(causes, rates.T, strict=True))),
            ]
        )
    )


@settings(max_examples=100)
@given(any_table(), st.sampled_from(["csv"] * 8 + ["json", "json", "xlsx"]))
def test_an_export_imports_to_the_same_hash(table, format):
    if format == "json":
        file = json.dumps(as_document(table))
    else:
        file = to_csv(rates_grid(table)) if format == "csv" else to_xlsx([rates_grid(table)])
    assert read(file).sha256 == sha256_of(table)
