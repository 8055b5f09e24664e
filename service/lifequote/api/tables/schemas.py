from lifequote.forms.results import Output, Result


class LifeTableRow(Output):
    age: int
    """Exact age x."""
    qx: float
    """The chance of dying within the year."""
    px: float
    """The chance of surviving it."""
    lx: float
    """Survivors to age x, out of the radix."""
    dx: float
    """Deaths within the year."""
    ex: float
    """The curtate expectation of life: whole years still to be lived."""
    ex_complete: float
    """The complete expectation, with deaths uniform within each year."""
    Dx: float | None = None
    """v^x l(x)."""
    Nx: float | None = None
    """The sum of D from age x on."""
    Sx: float | None = None
    """The sum of N from age x on."""
    Cx: float | None = None
    """v^(x+1) d(x)."""
    Mx: float | None = None
    """The sum of C from age x on."""
    Rx: float | None = None
    """The sum of M from age x on."""


class LifeTable(Result):
    radix: float
    """The lives at the first age."""
    interest: float | None
    """The rate of the commutation columns. Without one they are left out."""
    rows: list[LifeTableRow]
    """A row for each age, up to the first rate of 1."""
