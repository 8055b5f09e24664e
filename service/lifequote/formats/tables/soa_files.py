"""The two forms in which the Society of Actuaries' repository gives a table: XTbML, and its export to a sheet."""

import io
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax import SAXException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from lifequote.engine.errors import InputError
from lifequote.formats.sheets import Cell, Sheet
from lifequote.formats.tables.age_rows import as_text, cell_at
from lifequote.formats.tables.headers import words

MAX_ELEMENTS = 200_000
MAX_DEPTH = 20


class Entry(NamedTuple):
    keys: tuple[Cell, ...]  # its place on each axis
    cell: Cell
    line: int


@dataclass
class SoaPart:
    """One `Table` element. A select table has two: its select rates, and its ultimate ones."""

    about: dict[str, str] = field(default_factory=dict)
    axes: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)


@dataclass
class SoaFile:
    """`about` is keyed by a field's name in lower case without spaces, which both forms share: `tablename`."""

    about: dict[str, str] = field(default_factory=dict)
    parts: list[SoaPart] = field(default_factory=list)


def parse_xtbml(text: str) -> SoaFile:
    from defusedxml import DefusedXmlException, sax

    if text.count("<") > 2 * MAX_ELEMENTS:
        raise _too_many_elements()
    handler = _XtbmlHandler()
    # The text is decoded already, so whatever encoding it declares no longer holds.
    undeclared = re.sub(r"\A(\s*)<\?xml[^>]{0,200}>", r"\1", text)
    try:
        sax.parse(io.BytesIO(undeclared.encode(errors="replace")), handler, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            "unreadable_file", "XML with a DOCTYPE or entities is not read. XTbML needs neither."
        ) from None
    except SAXException as error:
        raise InputError(
            "unreadable_file", f"The XML is broken at line {handler.line}: {error.getMessage()}."
        ) from None
    return handler.file


def _too_many_elements() -> InputError:
    return InputError("file_too_large", f"The XML has over {MAX_ELEMENTS:,} elements, or nests over {MAX_DEPTH} deep.")


class _XtbmlHandler(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.file = SoaFile()
        self._keys: list[str | None] = []  # the `t` of each open element
        self._text: list[str] = []
        self._elements = 0
        self._position: Locator | None = None

    @property
    def line(self) -> int:
        return (self._position.getLineNumber() or 0) if self._position else 0

    def setDocumentLocator(self, locator: Locator) -> None:
        self._position = locator

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        name = name.rpartition(":")[2].lower()
        if not self._keys and name != "xtbml":
            raise InputError("unreadable_file", "The file is XML or a web page, but not XTbML. Save it as CSV or XLSX.")
        self._elements += 1
        if self._elements > MAX_ELEMENTS or len(self._keys) > MAX_DEPTH:
            raise _too_many_elements()
        if name == "table":
            self.file.parts.append(SoaPart())
        self._keys.append(attrs.get("t"))
        self._text = []

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        name, text = name.rpartition(":")[2].lower(), "".join(self._text).strip()
        part = self.file.parts[-1] if self.file.parts else None
        if part and name == "y":
            part.entries.append(Entry(tuple(key.strip() for key in self._keys if key is not None), text, self.line))
        elif part and name == "axisname":
            part.axes.append(text)
        elif text:
            (part or self.file).about.setdefault(name, text)
        self._keys.pop()
        self._text = []


def is_soa_sheet(sheet: Sheet) -> bool:
    return any(isinstance(row[0], str) and row[0].lower() == "row\\column" for row in sheet.rows[:60])


def parse_soa_sheet(sheet: Sheet) -> SoaFile:
    file = SoaFile()
    across: list[Cell] | None = None
    for row, line in zip(sheet.rows, sheet.lines, strict=True):
        label = words(as_text(row[0])).replace(" ", "")
        if label == "table" or (label == "rowcolumn" and not file.parts):
            file.parts.append(SoaPart())
            across = None
        if label == "rowcolumn":
            across = [cell for cell in row[1:] if cell != ""]
        elif across is not None:
            _add_row(file.parts[-1], across, row, line)
        elif label.endswith("axisname") and file.parts:
            file.parts[-1].axes = [as_text(cell) for cell in row[1:] if cell != ""]
        elif cell_at(row, 1) != "":
            (file.parts[-1] if file.parts else file).about.setdefault(label, str(row[1]).removesuffix(".0"))
    return file


def _add_row(part: SoaPart, across: list[Cell], row: list[Cell], line: int) -> None:
    if any(cell != "" for cell in row[len(across) + 1 :]):
        raise InputError("invalid_cell", f"Row {line} has more cells than its table has columns.")
    if len(row) - row.count("") == 1 and len(str(row[0])) > 10:
        return  # a note
    if len(part.entries) + len(across) > MAX_ELEMENTS:
        raise InputError("file_too_large", f"The table has over {MAX_ELEMENTS:,} cells.")
    for place, key in enumerate(across, 1):
        part.entries.append(Entry((row[0], key) if len(across) > 1 else (row[0],), cell_at(row, place), line))
