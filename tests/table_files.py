"""Writes small table files, and reads them as an upload does."""

import csv
import io
import math
import zipfile
from itertools import accumulate
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from lifequote.engine.errors import InputError
from lifequote.forms.table_hints import TableUpload
from lifequote.workflows.table_import import preview_table

AGES = list(range(101))
QX = [0.012, *(round(-math.expm1(-0.0005 - 3e-5 * 1.1**age), 7) for age in AGES[1:-1]), 1.0]
LX = list(accumulate(QX, lambda lives, rate: lives * (1 - rate), initial=100_000.0))


def text_of(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def xlsx_of(sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return file.getvalue()


def ods_of(rows):
    """A row may be given as its XML."""

    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(
        row if isinstance(row, str) else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Hoja">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def read(file, **hints):
    return preview_table(file.encode() if isinstance(file, str) else file, TableUpload(**hints))


def warnings_of(file, **hints):
    return [warning.code for warning in read(file, **hints).warnings]


def refused(file, **hints):
    with pytest.raises(InputError) as refusal:
        read(file, **hints)
    return refusal.value
