"""Fuzzes the readers of tables and of records. Any file must give something fit to use, or an `InputError`.

    pip install atheris
    PYTHONPATH=service:. python tests/fuzz/table_files.py build/fuzz-corpus -max_total_time=600

The folder is seeded with a file of each layout, and keeps what the fuzzer adds. An input's first byte picks the hints.
"""

import json
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["lifequote.formats"], enable_loader_override=False):
    from lifequote.formats.records.reader import read_records
    from lifequote.formats.tables.reader import read_table  # noqa: F401

import numpy as np

from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import Hints
from tests.formats import test_records as records
from tests.formats.tables import test_layouts as layouts
from tests.table_files import LX, QX, ods_of, read, text_of, xlsx_of

HINTS = [
    *[{}] * 4,
    {"column": "2"},
    {"column": "male", "expand": True},
    {"expand": True},
    {"unit": "per_mille"},
    {"kind": "aggregate"},
    {"kind": "improvement"},
    {"kind": "decrements"},
    {"select_ages": "attained"},
    {"quantity": "mx", "expand": True},
    {"quantity": "lx", "first_age": 140},
    {"year": 2020},
    {"age_column": "1", "decimal": ","},
]
RECORD_HINTS = [
    (records.FIELDS, Hints()),
    (records.FIELDS, Hints(date_order="day_first", latest_year=2030, decimal=",")),
    (records.CLAIMS, Hints()),
    (records.CLAIMS, Hints(encoding="cp1251")),
]
RECORD_SEEDS = [
    records.CLEAN,
    records.CLEAN.replace(",", "   "),
    'Cartera\nnombre;nacimiento;sexo;suma asegurada\n"A; B";17/05/90;H;$1.250,50\nÑ;2-ene-1985;M;(9)\nTotal;;;1\n',
    "id,amount\na,10.5\nb,20\n,30.5\nSource: ours\n",
    "amount\n1,000\n2.5%\n",
]


def seeds():
    """Cut short, since a fuzzer finds more in small files."""
    texts = [
        *layouts.TWO_SEXES.values(),
        *map(text_of, layouts.SELECT.values()),
        layouts.columns("age|nqx|lx", layouts.EDGES, layouts.GROUP_QX, [LX[age] for age in layouts.EDGES]),
        "Year  Age  mx     lx\n2020  0    0.01   1,000\n2020  1-4  0.002  990\n2020  5+   0.1    980",
        "MP-2020\n;2020;2021+\n≤ 20;-0,01;1%\n21;0,01;0,02",
        "edad,lx,Muerte,Invalidez\n30,10000,100,1000\n31,8900,178,1780",
        "qx\n0,1\n0,2\n1",
        "Table # ,1\nAxisName:,Age,Duration\nRow\\Column,1,2\n20,.1,.2\n21,.3,\nTable # ,2\nRow\\Column,1\n22,.5\n23,1",
        layouts.xtbml({20: {1: 0.1, 2: 0.2}, 21: {1: 0.3, 2: 0.4}}, {22: 0.5, 23: 1}, identity=2360),
        layouts.xtbml({0: 1000, 1: 900}, {5: 800, 10: 700, 15: 0}, content="Life Table"),
        layouts.xtbml({20: {2020: 0.01, 2021: -0.01}}, content="Projection Scale").replace("Duration", "Year"),
        json.dumps({"first_age": 1, "qx": [1], "select": {"first_age": 0, "qx": [[0.1, None]]}, "sex": "male"}),
        json.dumps({"kind": "improvement", "first_age": 1, "first_year": 2020, "rates": [[0.1]]}),
        json.dumps({"first_age": 1, "rates": {"death": [0.1]}}),
        json.dumps([{"age": 1, "qx": 0.5}, {"age": 2, "qx": 1}]),
    ]
    for text in texts:
        lines = text.split("\n")
        yield "\n".join(lines[:7] + lines[103:111] if len(lines) > 30 else lines).encode()


def read_one(data):
    choice = data[0] % (len(HINTS) + len(RECORD_HINTS)) if data else 0
    try:
        if choice < len(HINTS):
            check_table(read(data[1:], **HINTS[choice]))
        else:
            check_records(data[1:], *RECORD_HINTS[choice - len(HINTS)])
    except InputError as error:
        error.detail.encode()


def check_records(file, fields, hints):
    for chunk in read_records(file, fields, hints):
        assert chunk.rows["amount"].is_finite().fill_null(False).all()
        assert not set(chunk.rows["line"]) & {row.line for row in chunk.bad}


def check_table(table):
    table.model_dump_json()
    assert 0 <= table.first_age <= table.last_age <= 150
    if table.qx is not None:
        assert np.all((np.array(table.qx) >= 0) & (np.array(table.qx) <= 1))


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    corpus = Path(sys.argv[1])
    if corpus.is_dir() or not corpus.exists():  # a file is a crash to replay
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds()):
            for choice in range(3, len(HINTS)):
                (corpus / f"seed-{number}-{choice}").write_bytes(bytes([choice]) + seed)
        for number, text in enumerate(RECORD_SEEDS):
            for choice in range(len(HINTS), len(HINTS) + len(RECORD_HINTS)):
                (corpus / f"seed-{number}-{choice}").write_bytes(bytes([choice]) + text.encode())
        # Each workbook costs a process, so a few are enough.
        (corpus / "seed-xlsx").write_bytes(b"\0" + xlsx_of({"Hoja": list(enumerate(QX[-3:]))}))
        (corpus / "seed-ods").write_bytes(b"\0" + ods_of(enumerate(QX[-3:])))
    atheris.Setup(sys.argv, read_one)
    atheris.Fuzz()
