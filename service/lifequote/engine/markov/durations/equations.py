"""The equations of all the steps, as one sparse linear system.

They are collocated at the quadrature's nodes, like those of a Markov chain. One factorisation then gives every value
and second moment, and its transpose gives the probabilities.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from lifequote.engine.arrays import Floats, Ints
from lifequote.engine.grid import Grid
from lifequote.engine.markov.durations.bands import Bands
from lifequote.engine.markov.durations.histories import Histories
from lifequote.engine.markov.jumps import Jumps
from lifequote.engine.quadrature import NODE_COUNT, TO_NODES, WEIGHTS, integral_to, value_at

# A value is known at a step's nodes and, last, at its start. These weights take it there from its growth at the nodes
# or, in a band that is left at once, from what leaving is worth at the nodes.
_INTEGRATED = np.vstack([WEIGHTS - TO_NODES, WEIGHTS])
_AT_ONCE = np.vstack([np.eye(NODE_COUNT), value_at(np.zeros(1))])


@dataclass(frozen=True)
class Stays:
    """A stay in each state, seen from each of several points in time. Arrays are `[point, band]`.

    If it lasts, which has the chance `survival`, a stay is first in the band at that fraction of that step. Bands that
    it has passed already count as reached at the point itself.
    """

    steps: Ints
    fractions: Floats
    survival: Floats
    own: sparse.csr_array  # takes the unknowns to G_b there, for each point, history and band
    exchanged: sparse.csr_array  # likewise to G_b - G_(b-1), or to G_0 for a first band


class Equations:
    """The unknowns are G for each history and band, and E at the nodes for each history and state."""

    def __init__(self, bands: Bands, histories: Histories, grid: Grid) -> None:
        self.bands, self.histories, self.grid = bands, histories, grid
        moves, step_count, state_count = bands.moves, len(grid.widths), len(bands.firsts)
        self._emptied = moves.emptied(grid.times[:-1])
        self.jumps = Jumps.on(grid, len(bands), moves.sources, moves.targets, moves.intensities(grid))
        self._exits = self.jumps.by_source(self.jumps.rates)
        self._hazards = np.pad((WEIGHTS @ self._exits).cumsum(axis=0), ((1, 0), (0, 0)))
        self._rates = self.jumps.rates + (self._emptied[:, moves.sources] * moves.shares)[:, None, :]

        # The latest step comes first, so that the matrix is nearly lower triangular.
        entry_count = NODE_COUNT * histories.count * state_count
        self._size = step_count * (entry_count + (NODE_COUNT + 1) * histories.count * len(bands))
        places = np.arange(self._size).reshape(step_count, -1)[::-1]
        self._entries = places[:, :entry_count].reshape(step_count, NODE_COUNT, histories.count, state_count)
        self._values = places[:, entry_count:].reshape(step_count, NODE_COUNT + 1, histories.count, len(bands))
        self._growths = np.arange(self._values[:, 1:].size).reshape(self._values[:, 1:].shape)

        self.stays = self.stays_reaching(grid.nodes.reshape(-1, 1) + bands.starts, every_history=True)
        self._integration = self._integration_matrix()
        self._factors = splu(self._system(), permc_spec="NATURAL", diag_pivot_thresh=0.0, relax=1, panel_size=1)

    def solve(self, on_jump: Floats, on_entry: Floats) -> Floats:
        """The unknowns, from `on_jump[step, node, history, move]` and `on_entry[each node, history, state]`."""
        paid = self._integration @ self.jumps.by_source(self._rates[:, :, None, :] * on_jump).ravel()
        paid[self._entries] += on_entry.reshape(*self._entries.shape[:2], -1, self._entries.shape[3])
        return self._factors.solve(paid)

    def entry_values(self, unknowns: Floats) -> Floats:
        """`[step, node, history, state]`."""
        return unknowns[self._entries]

    def expected_moves(self, worth: Floats) -> Floats:
        """`[step, move]`: how often each is made, by the stay whose row of `worth` this is."""
        weights = self._integration.T @ self._factors.solve(worth, trans="T")  # type: ignore[call-overload]
        return (weights[self._growths].sum(axis=2)[..., self.jumps.sources] * self._rates).sum(axis=1)

    def worth(self, stays: Stays) -> sparse.csr_array:
        """Takes the unknowns to the value of each stay, by point, history and state."""
        points, state_count = len(stays.steps), len(self.bands.firsts)
        terms = np.arange(stays.own.shape[0]).reshape(points, -1, len(self.bands))
        totals = np.arange(terms[..., 0].size * state_count).reshape(points, -1, state_count)
        adding = _matrix(totals[..., self.bands.states], terms, stays.survival[:, None, :], totals.size, terms.size)
        return adding @ stays.exchanged

    def stays_reaching(self, reached: Floats, every_history: bool = False) -> Stays:
        """From the time at which each band is `reached[point, band]`. By default, for one history: that of no move."""
        grid, bands = self.grid, self.bands
        steps = np.minimum(grid.times.searchsorted(reached, side="right"), len(grid.widths)) - 1
        fractions = np.minimum((reached - grid.times[steps]) / grid.widths[steps], 1.0)
        at_point = np.arange(self.histories.count)[:, None] if every_history else self.histories.unmoved(bands.states)
        first_steps = steps[:, bands.firsts[bands.states]]
        histories = self.histories.carried(at_point, bands.states, first_steps[:, None], steps[:, None])
        weights = (_interpolation(fractions) * (reached < grid.years)[..., None])[:, None]
        rows = np.arange(histories.size).reshape(histories.shape)[..., None]

        def reading(band: Ints, weights: Floats) -> sparse.csr_array:
            return _matrix(rows, self._values[steps[:, None], :, histories, band], weights, rows.size, self._size)

        own = reading(np.arange(len(bands)), weights)
        former = reading(bands.previous, weights * (bands.starts > 0)[:, None])
        return Stays(steps, fractions, self._survival(reached, steps, fractions), own, own - former)

    def _survival(self, reached: Floats, steps: Ints, fractions: Floats) -> Floats:
        band, previous, covered = np.arange(len(self.bands)), self.bands.previous, integral_to(fractions)
        on_arrival = self._hazards[steps, band] + np.vecdot(covered, self._exits[steps, :, band])
        on_leaving = self._hazards[steps, previous] + np.vecdot(covered, self._exits[steps, :, previous])
        cut_short = (reached > reached[:, previous]) & (reached > self.bands.moves.emptied_from[previous])
        so_far = ~self.bands.later & (self.bands.states[:, None] == self.bands.states)
        return np.exp((on_arrival[:, previous] - on_leaving) @ so_far) * (cut_short @ so_far.astype(float) == 0)

    def _system(self) -> sparse.csc_array:
        entering = _matrix(self._entries.ravel(), np.arange(self._entries.size), 1.0, self._size, self._entries.size)
        system = sparse.eye_array(self._size, format="csr") - self._link_matrix() - entering @ self.worth(self.stays)
        system -= self._integration @ self._growth_matrix()
        return system.tocsc()

    def _integration_matrix(self) -> sparse.csr_array:
        emptied = self._emptied[:, None, None, None, :]
        weights = np.where(emptied, _AT_ONCE[..., None, None], _INTEGRATED[..., None, None])
        return _matrix(self._values[:, :, None], self._growths[:, None], weights, self._size, self._growths.size)

    def _growth_matrix(self) -> sparse.csr_array:
        """Thiele's equation without its payments: moves bring the entry value of their target, and lose G."""
        shape = self._growths.size, self._size
        states, sources = self.bands.states, self.jumps.sources
        # Entering a state with no moves and one band, such as death, is always worth 0.
        eventful = np.isin(states[self.jumps.targets], np.append(states[sources], states[self.bands.starts > 0]))
        targets = self._entries[..., states[self.jumps.targets]]
        gained = _matrix(self._growths[..., sources], targets, self._rates[:, :, None, :] * eventful, *shape)
        return gained - _matrix(self._growths, self._values[:, :-1], self._exits[:, :, None, :], *shape)

    def _link_matrix(self) -> sparse.csr_array:
        """A step ends with the value that the next begins with."""
        steps, histories = np.arange(len(self.grid.widths) - 1)[:, None, None], np.arange(self.histories.count)
        later = self.histories.carried(histories[:, None], self.bands.states, steps, steps + 1)
        following = self._values[steps + 1, -1, later, np.arange(len(self.bands))]
        lasting = ~self._emptied[:-1, None, None, :]
        return _matrix(self._values[:-1], following[:, None], lasting, self._size, self._size)


def _interpolation(fractions: Floats) -> Floats:
    """Weights on the nodes and the start of a step. Legendre's polynomial is 0 at each node and 1 at the start."""
    of_start = legendre.legval(2 * fractions - 1, [0] * NODE_COUNT + [1])[..., None]
    weights = np.concatenate([value_at(fractions) - of_start * _AT_ONCE[-1], of_start], axis=-1)
    return np.where(np.abs(weights) < 1e-11, 0.0, weights)  # on a node the others are 0, which keeps the system sparse


def _matrix(rows: Ints, columns: Ints, values: ArrayLike, row_count: int, column_count: int) -> sparse.csr_array:
    """From entries that broadcast together. Those at one place add up."""
    down, across, entries = np.broadcast_arrays(
        rows.astype(np.int32), columns.astype(np.int32), np.asarray(values, dtype=float)
    )
    kept = entries != 0
    return sparse.csr_array((entries[kept], (down[kept], across[kept])), shape=(row_count, column_count))
