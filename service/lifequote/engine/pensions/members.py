"""A census, as a column of values for each thing that is known of its members."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lifequote.engine.arrays import Bools, Floats, Ints


class Standing(IntEnum):
    active = 0
    deferred = 1
    pensioner = 2
    disabled = 3
    survivor = 4


@dataclass(frozen=True)
class Members:
    """Ages are whole. A value that does not apply to a member is 0."""

    status: Ints  # a `Standing`
    sex: Ints  # 0 male, 1 female: the place in whatever is given by sex
    age: Ints
    service: Floats
    salary: Floats  # the yearly rate now
    past_salaries: Floats  # `[member, years ago - 1]`, NaN where it is not known
    pension: Floats  # a year, in payment or deferred
    guarantee_left: Ints
    married: Floats  # the chance that a spouse is there when a pension starts
    spouse_age: Ints

    def __len__(self) -> int:
        return len(self.age)

    def __getitem__(self, rows: Bools | Ints) -> "Members":
        return Members(**{name: column[rows] for name, column in vars(self).items()})

    @property
    def active(self) -> Bools:
        return self.status == Standing.active


def distinct(*columns: Ints) -> tuple[Ints, Ints]:
    """One row for each combination of these values, and for every row the number of its combination."""
    shifted = [column - column.min() for column in columns]
    keys = np.ravel_multi_index(shifted, [int(column.max()) + 1 for column in shifted])
    _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return examples, numbers
