"""The adaptive estimator of Graham et al. (2013), Appendix A.

Times and scaled values come in, and an entropy for each frequency goes out, with no fixed bins.

H(m|phi) = H(m, phi) - H(phi). The first term comes from Voronoi cells merged into regions of
even density, the second from Bayesian blocks in phase. Both are differential entropies on the
unit square, so they are at most zero, and their difference may have either sign.
"""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Voronoi

from ..runtime.arrays import Floats, Ints
from ..runtime.progress import steps

MAX_POINTS = 50_000  # One tessellation of this many takes seconds, and a search needs dozens.
# Steps on a side of the lattice to whose centres the points are moved. That merges points too close
# for Qhull to separate, and keeps each off the edge that it is mirrored in.
LATTICE = 2**20
MIN_SIDE = 1e-9  # of the unit square. Cells with a shorter common side meet only at a corner
FALSE_CHANGE_PROBABILITY = 0.05  # of a change point in Bayesian blocks, as astropy's default
MAX_CHANGE_POINTS = 2048  # places at which one is tried. The cost is the square of their number
NULL_POINTS = 5_000  # in all the random folds that are averaged for H(m), to make it steady
MAX_NULL_FOLDS = 16  # which bounds the time for a short light curve
_COST = 5e-5  # seconds to tessellate, for each point of a fold. It scales the progress bar


def voronoi_entropy(t: Floats, y: Floats, frequency: Floats) -> Floats:
    """Return H(m|phi) in nats at each frequency.

    Parameters
    ----------
    t, y : ndarray
        Times from 0, and values scaled to 0..1; at most ``MAX_POINTS`` of them.
    frequency : ndarray
        One-dimensional.
    """
    _check_size(y)
    with steps(frequency.tolist(), _COST * y.size * frequency.size) as counted:
        return np.array([_fold_entropy(t * f % 1.0, y) for f in counted], dtype=float)


def voronoi_marginal_entropy(y: Floats) -> float:
    """Return the H(m) to set beside `voronoi_entropy`.

    Sorting cells by area finds some structure even in noise, which biases H(m|phi) low. So H(m)
    is taken as H(m|phi) at seeded random phases: the same quantity, with the same bias.
    """
    _check_size(y)
    rng, y = np.random.default_rng(0), np.sort(y)
    folds = int(np.clip(NULL_POINTS // y.size, 1, MAX_NULL_FOLDS))
    return float(np.mean([_fold_entropy(rng.random(y.size), y) for _ in range(folds)]))


def _check_size(y: Floats) -> None:
    if not 0 < y.size <= MAX_POINTS:
        raise ValueError(
            f"the Voronoi estimator takes 1 to {MAX_POINTS:,} points, not {y.size:,}: "
            'bin the light curve, or use estimator="conditional"'
        )


def _fold_entropy(phase: Floats, y: Floats) -> float:
    steps = np.clip(np.floor(np.column_stack([phase, y]) * LATTICE), 0, LATTICE - 1)
    points = (steps + 0.5) / LATTICE
    return joint_entropy(points) - phase_entropy(points[:, 0])


def joint_entropy(points: Floats) -> float:
    """Return H(m, phi) of (phase, value) rows inside the unit square, as in the appendix."""
    points, counts = np.unique(points, axis=0, return_counts=True)
    areas, neighbours = tessellate(points)
    # Coincident points share a cell. Rounding keeps equal areas in one order on any machine.
    order = np.argsort((areas / counts).astype(np.float32), kind="stable")
    block = np.empty_like(order)
    block[order] = label_blocks(counts[order], areas[order])
    first, second = neighbours[block[neighbours[:, 0]] == block[neighbours[:, 1]]].T
    links = coo_matrix((np.ones(first.size), (first, second)), shape=(areas.size, areas.size))
    return _entropy(connected_components(links, directed=False)[1], counts, areas)


def phase_entropy(phase: Floats) -> float:
    """Return H(phi) from Bayesian blocks on the circle, cut open in its widest gap."""
    phase, counts = np.unique(phase, return_counts=True)
    gaps = np.diff(phase, append=phase[0] + 1)
    shift = -1 - int(np.argmax(gaps))
    counts, widths = np.roll(counts, shift), np.roll(gaps + np.roll(gaps, 1), shift) / 2
    return _entropy(label_blocks(counts, widths), counts, widths)


def tessellate(points: Floats) -> tuple[Floats, Ints]:
    """Return each distinct point's cell area, and the pairs of points whose cells touch.

    Copies a cycle to either side make the cells wrap in phase. Mirror images below and above
    end them at 0 and 1, so the areas sum to 1.
    """
    size = len(points)
    cycle, flipped = np.array([1.0, 0.0]), points * [1, -1]
    sites = np.vstack([points, points - cycle, points + cycle, flipped, np.add(flipped, [0, 2])])
    diagram = Voronoi(sites)
    pairs = np.sort(diagram.ridge_points, axis=1).astype(np.intp)
    own = pairs[:, 0] < size
    pairs, ends = pairs[own], diagram.vertices[np.array(diagram.ridge_vertices)[own]]
    sides = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    # A side and either of its two sites make a triangle half as high as the sites are apart.
    triangles = sides * np.linalg.norm(sites[pairs[:, 0]] - sites[pairs[:, 1]], axis=1) / 4
    areas = np.bincount(pairs.ravel(), np.repeat(triangles, 2))[:size]
    touching = (pairs[:, 1] < 3 * size) & (sides > MIN_SIDE)
    # A site that Qhull could not tell from its neighbour still owns its lattice square.
    return np.maximum(areas, LATTICE**-2.0), pairs[touching] % size


def label_blocks(counts: Ints, sizes: Floats) -> Ints:
    """Number the Bayesian block of each cell in a row of cells (Scargle et al. 2013).

    `astropy.stats.bayesian_blocks` derives the cells' sizes from event times, and cannot be
    given areas. This is the same recursion, with its fitness and prior for events: a block of
    n points and size s scores n ln(n / s), less 4 - ln(73.53 p N**-0.478) (their equation 21).
    """
    places = min(counts.size, MAX_CHANGE_POINTS)
    edges = np.arange(places + 1) * counts.size // places
    count_before = np.append(0.0, np.cumsum(counts))[edges]
    size_before = np.append(0.0, np.cumsum(sizes))[edges]
    prior = 4 - np.log(73.53 * FALSE_CHANGE_PROBABILITY * counts.size**-0.478)
    best, start = np.zeros(places + 1), np.zeros(places + 1, dtype=np.intp)
    for end in range(1, places + 1):
        count = count_before[end] - count_before[:end]
        fitness = best[:end] + count * np.log(count / (size_before[end] - size_before[:end]))
        start[end] = fitness.argmax()
        best[end] = fitness[start[end]] - prior
    opens_block = np.zeros(counts.size, dtype=np.intp)
    end = start[places]
    while end:
        opens_block[edges[end]] = 1
        end = start[end]
    return np.cumsum(opens_block)


def _entropy(region: Ints, counts: Ints, sizes: Floats) -> float:
    """Return the entropy of a density that is constant in each region."""
    share = np.bincount(region, counts) / counts.sum()
    return float(share @ np.log(np.bincount(region, sizes) / share))
