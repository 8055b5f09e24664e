import hashlib
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import sqlalchemy as sa

from lifequote.bundled_files import bundled_folder
from lifequote.engine.errors import InputError
from lifequote.engine.mortality.tables import DecrementTable, ImprovementScale, MortalityTable, SelectRates
from lifequote.settings import Settings
from lifequote.store.table_cache import NotCached
from lifequote.store.table_content import sha256_of
from lifequote.store.tables import TableDetails
from lifequote.workflows.services import Services

DETAILS = TableDetails("Mine")
BUNDLED = {entry["slug"] for entry in json.loads((bundled_folder("tables") / "catalogue.json").read_bytes())}


def table(rate):
    return MortalityTable(60, np.array([rate, 1.0]))


def at_once(count, work):
    start = threading.Barrier(count)
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda index: (start.wait(), work(index))[1], range(count)))


@pytest.mark.parametrize(
    ("rates", "form"),
    [
        (table(-0.0), '{"kind":"aggregate","first_age":60,"qx":[0.0,1.0]}'),
        (
            MortalityTable(61, np.array([1.0]), SelectRates(60, np.array([[1e-05], [np.nan]]))),
            '{"kind":"select","first_age":61,"qx":[1.0],"select":{"first_age":60,"qx":[[1e-05],[null]]}}',
        ),
        (
            ImprovementScale(0, np.array([[0.01]]), 2020),
            '{"kind":"improvement","first_age":0,"rates":[[0.01]],"first_year":2020}',
        ),
        (
            DecrementTable(20, {"año": np.array([0.5])}),
            '{"kind":"decrements","first_age":20,"rates":{"a\\u00f1o":[0.5]}}',
        ),
    ],
)
def test_the_hashed_form_never_changes(rates, form):
    assert sha256_of(rates) == hashlib.sha256(form.encode()).hexdigest()


def test_versions_never_change(services):
    repository = services.table_repository
    saved = [repository.save("mine", table(rate), DETAILS) for rate in (0.1, 0.1, 0.2, 0.1)]
    assert [(found.version, is_new) for found, is_new in saved] == [(1, True), (1, False), (2, True), (3, True)]
    repository.retire("mine")
    services.refresh()
    assert [services.tables.get("mine", version).table.qx[0] for version in (1, 2, 3)] == [0.1, 0.2, 0.1]
    with pytest.raises(InputError, match="retired"):
        services.tables.get("mine")
    with pytest.raises(ValueError, match="read-only"):
        services.tables.get("mine", 1).table.qx[0] = 0.5


def test_a_cached_table_needs_no_database(services):
    statements = []
    sa.event.listen(services.database.engine, "before_cursor_execute", lambda *event: statements.append(event[2]))
    with pytest.raises(NotCached):
        services.tables.cached("sult")
    assert statements == []
    first = services.tables.get("sult")
    assert statements
    statements.clear()
    assert services.tables.get("sult") is services.tables.get("sult", 1) is services.tables.cached("sult") is first
    assert statements == []


def test_saves_at_once_neither_collide_nor_get_lost(services):
    save = services.table_repository.save
    different = at_once(8, lambda index: save("mine", table(index / 10), DETAILS)[0])
    assert sorted(found.version for found in different) == list(range(1, 9))
    assert [services.tables.get("mine", found.version).table.qx[0] for found in different] == [n / 10 for n in range(8)]
    assert sum(at_once(8, lambda index: save("same", table(0.5), DETAILS)[1])) == 1


def test_replicas_start_at_once_on_an_empty_database(database_url):
    def start(index):
        with closing(Services(Settings(database_url=database_url))) as replica:
            replica.prepare()
            return {slug: head.latest_version for slug, head in replica.table_repository.heads().items()}

    assert at_once(3, start) == [dict.fromkeys(BUNDLED, 1)] * 3


def test_loading_again_respects_what_users_did(services):
    services.table_repository.save("sult", table(0.1), DETAILS)
    services.table_repository.retire("cnsf-2000-g")
    before = services.table_repository.heads()
    services.prepare()
    assert services.table_repository.heads() == before
    assert (before["sult"].latest_version, before["cnsf-2000-g"].retired) == (2, True)
