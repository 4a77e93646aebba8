"""Which frequencies are harmonics or combinations of stronger modes, and not modes of their own.

A star that does not respond linearly shows m f1 + n f2 beside its modes f1 and f2. But among many
modes, almost any frequency is near some such sum (Pápics 2012, AN 333, 1053). So the sums are
ranked by the amplitude that their parents would give them, and a peak is tied to one only if

- it is weaker than each parent,
- its frequency agrees within the errors, and
- an unrelated peak would seldom fall as close to a sum of that rank or better:

      chance = rank * (1 + ln rank)**2 * 2 * max(distance, error) / (highest frequency)

The logarithm pays for trying every rank: with it, the sum of 1 / weight over all ranks is about 2.
"""

from itertools import combinations, product

import numpy as np

from .model import Mode, Model, Term

_MAX_HARMONIC = 60  # enough for the steep rise of an RR Lyrae star seen from space
_MAX_ORDER = 12  # of m or n in m f1 + n f2
_MAX_PRODUCT = 25  # of m and n
_PAIR_PARENTS = 12  # the strongest modes. Sums of weaker ones could not be told from chance
_TRIPLE_PARENTS = 4  # the strongest modes, for f1 + f2 - f3 and the like
_FALL_PER_ORDER = 0.3  # the typical ratio of a strong pulsator's successive harmonics
_AGREEMENT = 4.0  # standard deviations
_COMBINATION_DRIFT = 0.005  # peak widths, added to the errors: real modes drift a little
_HARMONIC_DRIFT = 0.03  # peak widths: the shape of a curve changes more, as spots do
_CHANCE = 0.002  # the limit for a star's first combination: one wrong in some 15 stars of 20 modes
_CHANCE_GROWTH = 0.02  # added for each combination found for each mode, as more are then expected
_MAX_CHANCE = 0.5  # the limit for a star that has shown many

_PAIR_ORDERS = [
    (m, n)
    for m, n in product(range(1, _MAX_ORDER + 1), range(-_MAX_ORDER, _MAX_ORDER + 1))
    if 0 < abs(m * n) <= _MAX_PRODUCT
]
_TRIPLE_ORDERS = list(product([1, 2], [1, -1], [1, -1]))
_HARMONIC_ORDERS = [(n,) for n in range(2, _MAX_HARMONIC + 1)]


class Predictions:
    """The harmonics and combinations that the model does not hold yet, the likeliest first."""

    def __init__(self, model: Model) -> None:
        amplitudes = {mode: model.amplitude_of(mode) for mode in model.modes}
        self.modes = sorted(amplitudes, key=lambda mode: -amplitudes[mode])
        self.baseline = model.curve.baseline
        # A last entry of zeros stands for "no parent", so that every row can name three.
        amplitude = np.array([*(amplitudes[mode] for mode in self.modes), 0])
        frequency = np.array([*(mode.frequency for mode in self.modes), 0])
        error = np.array([*(mode.frequency_error for mode in self.modes), 0])
        count = len(self.modes)
        tables = [
            _table(count, _HARMONIC_ORDERS),
            _table(min(count, _PAIR_PARENTS), _PAIR_ORDERS),
            _table(min(count, _TRIPLE_PARENTS), _TRIPLE_ORDERS),
        ]
        parents, orders = np.concatenate(tables, axis=1)
        sums = (orders * frequency[parents]).sum(axis=1)
        orders *= np.where(sums < 0, -1, 1)[:, None]

        # A combination's amplitude goes as the product of its parents', each to its order. The
        # harmonics of a steep curve fall only as 1 / n**2, and so do the side peaks around them.
        relative = _FALL_PER_ORDER * amplitude[parents] / (amplitude[0] + 1e-300)
        factors = relative ** np.abs(orders)
        is_steep = (np.abs(orders[:, 0]) > 2) & (parents[:, 0] == 0) | (orders[:, 1] == 0)
        factors[is_steep, 0] = (2 * relative[is_steep, 0] / orders[is_steep, 0]) ** 2
        expected = factors.prod(axis=1)

        tied = np.array([term.frequency for term in model.terms if not term.is_mode])
        is_new = ~np.isin(*(np.rint(np.abs(f) * self.baseline * 1e6) for f in (sums, tied)))
        rows = np.flatnonzero(is_new)[np.argsort(-expected[is_new], kind="stable")]
        self.parents, self.orders, self.frequency = parents[rows], orders[rows], np.abs(sums[rows])
        self.error = np.linalg.norm(self.orders * error[self.parents], axis=1)
        drift = np.where(self.orders[:, 1] == 0, _HARMONIC_DRIFT, _COMBINATION_DRIFT)
        self.error = np.hypot(self.error, drift / self.baseline)
        self.weakest_parent = amplitude[self.parents.max(axis=1)]
        self.span = max((term.frequency for term in model.terms), default=0.0)
        found = sum(len(term.orders) > 1 for term in model.terms)
        self.limit = min(_CHANCE + _CHANCE_GROWTH * found / max(count, 1), _MAX_CHANCE)

    def match(self, frequency: float, error: float, amplitude: float) -> dict[Mode, int] | None:
        """The parents of such a peak with their orders, or None if it is independent."""
        span = max(self.span, frequency)
        rows = np.flatnonzero((self.weakest_parent > amplitude) & (self.frequency < 1.01 * span))
        distance = np.abs(self.frequency[rows] - frequency)
        errors = np.hypot(self.error[rows], error)
        rank = np.arange(1, rows.size + 1)
        chance = rank * (1 + np.log(rank)) ** 2 * 2 * np.maximum(distance, errors) / span
        chance[distance > _AGREEMENT * errors] = np.inf
        if not chance.min(initial=np.inf) < self.limit:
            return None
        row = rows[chance.argmin()]
        pairs = zip(self.parents[row].tolist(), self.orders[row].tolist(), strict=True)
        return {self.modes[parent]: order for parent, order in pairs if order}


def _table(modes: int, orders: list) -> np.ndarray:
    """The parents and the orders, three to a row, for each choice among this many modes."""
    size = len(orders[0])
    groups = np.array(list(combinations(range(modes), size)), np.intp).reshape(-1, size)
    table = np.zeros((2, len(groups) * len(orders), 3), np.intp)
    table[0] = -1
    table[0, :, :size] = np.repeat(groups, len(orders), axis=0)
    table[1, :, :size] = np.tile(orders, (len(groups), 1))
    return table


def tie_combinations(model: Model, keep: Mode | None) -> int:
    """Tie each mode but ``keep`` to its parents, if it has any. Returns how many were tied."""
    predictions, count = Predictions(model), 0
    for mode in predictions.modes:
        if mode is keep or mode not in model.modes:
            continue
        parents = predictions.match(mode.frequency, mode.frequency_error, model.amplitude_of(mode))
        if parents is not None:
            _substitute(model, mode, parents)
            predictions, count = Predictions(model), count + 1
    return count


def _substitute(model: Model, mode: Mode, parents: dict[Mode, int]) -> None:
    """Write every term of this mode as a term of its parents."""
    model.modes.remove(mode)
    distinct: dict[frozenset, Term] = {}
    for term in model.terms:
        if multiple := term.orders.pop(mode, 0):
            for parent, order in parents.items():
                term.orders[parent] = term.orders.get(parent, 0) + multiple * order
            term.orders = {parent: order for parent, order in term.orders.items() if order}
        if term.orders:
            distinct.setdefault(frozenset(term.orders.items()), term)
    model.terms = list(distinct.values())
