"""A name that looks like a formula or a script comes back as text, in every download that any route offers."""

import csv
import io
import json
import zipfile

import pytest

from tests.support.examples import DOCUMENT, EXAMPLES

PREFIX = "=cmd<script>"


def names_in(value, parent=None):
    """The names that a user chooses."""
    if isinstance(value, dict):
        if parent in ("mortalities", "rates"):
            yield from value
        for key, member in value.items():
            yield from names_in(member, key)
    elif isinstance(value, list):
        for member in value:
            yield from names_in(member, parent)
    elif isinstance(value, str) and parent in ("name", "id", "states"):
        yield value


def formats_of(example):
    parameters = DOCUMENT["paths"][example.path][example.method].get("parameters", [])
    return [kind for each in parameters if each["name"] == "format" for kind in each["schema"]["enum"]]


@pytest.mark.parametrize(
    "example", [each for each in EXAMPLES if any(names_in(each.body)) and formats_of(each)], ids=str
)
def test_downloads(client, example):
    body = json.dumps(example.body)
    for name in set(names_in(example.body)):
        field = '"name": ' if f'"name": "{name}"' in body and "model" not in example.body else ""  # not a like choice
        body = body.replace(f'{field}"{name}"', f'{field}"{PREFIX}{name}"')
    for kind in formats_of(example):
        response = example.send(client, params={"format": kind}, json=None, content=body)
        assert response.status_code == 200, response.text
        assert PREFIX not in str(response.headers)
        if kind == "csv":
            assert [cell for row in csv.reader(io.StringIO(response.text)) for cell in row if cell[:1] == "="] == []
        elif kind == "xlsx":
            with zipfile.ZipFile(io.BytesIO(response.content)) as book:
                parts = b"".join(map(book.read, book.namelist()))
            assert b"<f>" not in parts and b"<script" not in parts
        elif kind == "svg":
            assert "<script" not in response.text
