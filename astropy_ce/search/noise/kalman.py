"""A Kalman filter, which gives the noise's likelihood in one pass over the points.

In come the times, the values and the noise's parameters. Out come the squared innovations and
the log determinant of the covariance, and the gains with which `whiten` filters other columns.

Two points that are ``dt`` apart have the covariance (Rasmussen & Williams 2006, section 4.2)::

    visit * exp(-visit_rate * dt), if they are in one segment
    + walk * exp(-walk_rate * dt)
    + smooth * (1 + smooth_rate * dt) * exp(-smooth_rate * dt)

so the state has four parts: the visit's offset, a damped random walk, and the level and slope of
a Matérn 3/2 process. Variances are relative to that of a typical point.
"""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.jit import compiled_sums, inner_sums

LANES = 16
"""The number of noise models that one pass tries. They share the processor's vectors."""
PARAMETERS = 7
"""The extra white variance, and then the variance and the rate of each of the three processes."""
GAINS = 10
"""How many numbers are kept for each point, from which `whiten` repeats the filter."""

# Offsets into the working array. Each quantity has `LANES` entries, at a constant distance from
# the others, which lets the compiler put the lanes in vectors.
_JITTER, _VISIT, _VISIT_RATE, _WALK, _WALK_RATE, _SMOOTH, _SMOOTH_RATE = range(0, 7 * LANES, LANES)
_X0, _X1, _X2, _X3, _SQUARES, _PRODUCT = range(7 * LANES, 13 * LANES, LANES)
_P00, _P01, _P02, _P03, _P11, _P12, _P13, _P22, _P23, _P33 = range(13 * LANES, 23 * LANES, LANES)
_GAIN = 23 * LANES
WORK = _GAIN + GAINS * LANES


@inner_sums
def decay(x: float) -> float:
    """exp(-x) to within 0.0003, in a form that vectorises."""
    x = x / 4
    root = 1 / (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24)))))
    return (root * root) * (root * root)


@compiled_sums
def run_filter(points: Floats, trials: Floats, w: Floats, out: Floats, gains: Floats) -> None:
    """Fill ``out``, which holds zeros, with each trial's squared innovations and log determinant.

    The rows of ``points`` are the time since the last point, 0 where a segment starts and
    otherwise 1, the quoted variance, the value, the factor on the white variance, and the excess
    variance of a bad visit. A row of ``trials`` is the logarithms of the parameters. ``w`` has room
    for `WORK` numbers. Unless ``gains`` is empty, it receives those of a lone trial.
    """
    for first in range(0, trials.shape[0], LANES):
        for j in range(WORK):
            w[j] = 0.0
        for k in range(min(trials.shape[0] - first, LANES)):
            for j in range(PARAMETERS):
                w[j * LANES + k] = np.exp(trials[first + k, j])
        _run_lanes(points, first, w, out, gains)


@inner_sums
def _run_lanes(points: Floats, first: int, w: Floats, out: Floats, gains: Floats) -> None:
    lanes, size = min(out.shape[1] - first, LANES), points.shape[1]
    for k in range(lanes):
        w[_PRODUCT + k] = 1.0
    for i in range(size):
        dt, same, quoted, value = points[0, i], points[1, i], points[2, i], points[3, i]
        factor, excess = points[4, i], points[5, i]
        for k in range(lanes):
            s = same * decay(dt * w[_VISIT_RATE + k])
            r = decay(dt * w[_WALK_RATE + k])
            x = dt * w[_SMOOTH_RATE + k]
            e = decay(x)
            a, b, c = e * (1 + x), e * x, e * (1 - x)
            # The covariance is kept less its stationary value, so that a step only shrinks it.
            p00, p01, p11 = s * s * w[_P00 + k], s * r * w[_P01 + k], r * r * w[_P11 + k]
            p02, p03 = (
                s * (a * w[_P02 + k] + b * w[_P03 + k]),
                s * (c * w[_P03 + k] - b * w[_P02 + k]),
            )
            p12, p13 = (
                r * (a * w[_P12 + k] + b * w[_P13 + k]),
                r * (c * w[_P13 + k] - b * w[_P12 + k]),
            )
            m22, m23 = a * w[_P22 + k] + b * w[_P23 + k], a * w[_P23 + k] + b * w[_P33 + k]
            m32, m33 = c * w[_P23 + k] - b * w[_P22 + k], c * w[_P33 + k] - b * w[_P23 + k]
            p22, p23, p33 = a * m22 + b * m23, c * m23 - b * m22, c * m33 - b * m32
            x0, x1 = s * w[_X0 + k], r * w[_X1 + k]
            x2, x3 = a * w[_X2 + k] + b * w[_X3 + k], c * w[_X3 + k] - b * w[_X2 + k]

            offset = w[_VISIT + k] + excess * (1 + w[_JITTER + k] + w[_VISIT + k])
            h0 = offset + p00 + p01 + p02
            h1 = w[_WALK + k] + p01 + p11 + p12
            h2 = w[_SMOOTH + k] + p02 + p12 + p22
            h3 = p03 + p13 + p23
            variance = factor * (quoted + w[_JITTER + k]) + abs(h0 + h1 + h2)
            inverse, surprise = 1 / variance, value - x0 - x1 - x2
            k0, k1, k2, k3 = h0 * inverse, h1 * inverse, h2 * inverse, h3 * inverse
            w[_SQUARES + k] += surprise * surprise * inverse
            w[_PRODUCT + k] *= variance
            w[_X0 + k], w[_X1 + k] = x0 + k0 * surprise, x1 + k1 * surprise
            w[_X2 + k], w[_X3 + k] = x2 + k2 * surprise, x3 + k3 * surprise
            w[_P00 + k], w[_P01 + k], w[_P02 + k] = p00 - k0 * h0, p01 - k0 * h1, p02 - k0 * h2
            w[_P03 + k], w[_P11 + k], w[_P12 + k] = p03 - k0 * h3, p11 - k1 * h1, p12 - k1 * h2
            w[_P13 + k], w[_P22 + k] = p13 - k1 * h3, p22 - k2 * h2
            w[_P23 + k], w[_P33 + k] = p23 - k2 * h3, p33 - k3 * h3
            w[_GAIN + k], w[_GAIN + LANES + k], w[_GAIN + 2 * LANES + k] = s, r, a
            w[_GAIN + 3 * LANES + k], w[_GAIN + 4 * LANES + k] = b, c
            w[_GAIN + 5 * LANES + k], w[_GAIN + 6 * LANES + k] = k0, k1
            w[_GAIN + 7 * LANES + k], w[_GAIN + 8 * LANES + k] = k2, k3
            w[_GAIN + 9 * LANES + k] = inverse
        if gains.shape[0]:
            for j in range(GAINS):
                gains[i, j] = w[_GAIN + j * LANES]
        # Logarithms are slow, so variances are multiplied for as long as they cannot overflow.
        if i % 8 == 7 or i == size - 1:
            for k in range(lanes):
                out[0, first + k] = w[_SQUARES + k]
                out[1, first + k] += np.log(w[_PRODUCT + k])
                w[_PRODUCT + k] = 1.0


@compiled_sums
def whiten(gains: Floats, columns: Floats, x0: Floats, x1: Floats, x2: Floats, x3: Floats) -> None:
    """Replace each column by its innovations, times the last gain. The states start at 0."""
    for i in range(columns.shape[0]):
        s, r, a, b, c = gains[i, 0], gains[i, 1], gains[i, 2], gains[i, 3], gains[i, 4]
        k0, k1, k2, k3, scale = gains[i, 5], gains[i, 6], gains[i, 7], gains[i, 8], gains[i, 9]
        for j in range(columns.shape[1]):
            offset, walk = s * x0[j], r * x1[j]
            level, slope = a * x2[j] + b * x3[j], c * x3[j] - b * x2[j]
            surprise = columns[i, j] - offset - walk - level
            x0[j], x1[j] = offset + k0 * surprise, walk + k1 * surprise
            x2[j], x3[j] = level + k2 * surprise, slope + k3 * surprise
            columns[i, j] = surprise * scale


@compiled_sums
def unwind(gains: Floats, values: Floats) -> None:
    """Apply the transpose of `whiten` to one column."""
    x0 = x1 = x2 = x3 = 0.0
    for i in range(values.size - 1, -1, -1):
        pull = gains[i, 5] * x0 + gains[i, 6] * x1 + gains[i, 7] * x2 + gains[i, 8] * x3
        pull += values[i] * gains[i, 9]
        values[i] = pull
        x0, x1, x2 = gains[i, 0] * (x0 - pull), gains[i, 1] * (x1 - pull), x2 - pull
        x2, x3 = gains[i, 2] * x2 - gains[i, 3] * x3, gains[i, 3] * x2 + gains[i, 4] * x3
