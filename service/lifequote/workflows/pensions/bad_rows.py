"""The refusal of a census for its bad rows."""

from lifequote.engine.errors import InputError
from lifequote.formats.records.fields import RowTally


class BadCensus(Exception):
    """`faults` has an error for each bad row that is listed. The first also says how many there are."""

    def __init__(self, bad: RowTally, in_file: bool, others_left: bool) -> None:
        advice = "Correct them, or set skip_bad_rows." if others_left else "No member is left to value."
        self.faults = [
            InputError(
                "bad_row",
                f"{'Line' if in_file else 'Member'} {row.line}: {row.reason}"
                + ("" if position else f" Bad rows in all: {bad.count:,}. {advice}"),
                "" if in_file else f"/members/{row.line}",
            )
            for position, row in enumerate(bad.first)
        ]
