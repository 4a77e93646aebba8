"""Whether a new peak may be only what an earlier signal has left behind.

No model is exact. A cycle that wanders leaves peaks beside its frequencies, a sharp curve leaves
its high harmonics, and alternate cycles that differ leave half harmonics. Such peaks are
subtracted, so that their aliases go too, but they are not signals of their own.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats
from ..propose.relatives import aliases_of
from ..propose.spectrum import Spectrum
from .model import Mode, Model, Term
from .peaks import STEADY_CYCLES

_NEAR_WIDTHS = 1.5  # peak widths, the resolution of Loumos & Deeming (1978, Ap&SS 56, 285)
_NEAR_OVERLAP = 0.2  # of a peak's power: a fringe this strong is near too
_SIDEBAND_WIDTHS = 5.0  # peak widths, which the peaks of a wandering cycle can reach
_SIDEBAND_SHARE = 0.3  # of its amplitude, which they stay under
_MARGINAL_POWER = 100.0  # spots leave a hump of noise, whose highest peaks stay under this
_AGREEMENT = 5.0  # standard deviations, within which a peak is a multiple of a frequency
_LEAST_WIDTHS = 0.05  # peak widths: the least tolerance, since real cycles drift
_MOST_WIDTHS = 0.25  # peak widths: the most, so that an unrelated peak seldom falls within it
_TRUNCATION = 0.003  # of its range: how far a Fourier series misses a corner, which looks like dips
_FAINT = 0.015  # of a signal's range. What is this faint is its misfit, within the most tolerance
_LOW_HARMONIC = 4  # up to here spots and tides in step with an orbit can outweigh its eclipses
_HIGH_HARMONIC = 6  # from here on, side peaks are too many to be ranked as combinations
_MIRROR = 0.9  # of a peak's power. An alias this strong cannot be told from the original
_REFLECTIONS = 5  # multiples of the cadence's frequency, past which harmonics are negligible
_MODULATION = 0.15  # of a frequency. A modulation is at least this much slower than its signal
_SHARP = 5  # harmonics. A curve with this many has further ones


class Source(NamedTuple):
    frequency: float
    """That of the signal that left the peak."""
    term: Term | None = None
    """The sinusoid that the peak is beside, if that is the reason."""


def is_near(frequency: float, others: list[float], window: Spectrum, baseline: float) -> Bools:
    """Whether the data barely resolve the frequency from each of the others."""
    apart = np.abs(frequency - np.array(others))
    is_fringe = (apart < _NEAR_WIDTHS * window.envelope) & (window.at(apart) > _NEAR_OVERLAP)
    return (apart * baseline < _NEAR_WIDTHS) | is_fringe


def is_sideband(model: Model, mode: Mode) -> bool:
    """Whether the mode is a weak neighbour of a signal that wanders, or that may well do so."""
    is_slow = mode.frequency * model.curve.baseline < STEADY_CYCLES
    is_marginal = max(term.power for term in model.harmonics_of(mode)) < _MARGINAL_POWER
    return any(
        abs(term.frequency - mode.frequency) * model.curve.baseline < _SIDEBAND_WIDTHS
        and model.amplitude_of(mode) < _SIDEBAND_SHARE * term.amplitude
        and ((is_slow and is_marginal) or model.leftover_of(term.owner.frequency).any())
        for term in model.terms
    )


def source_of(
    model: Model,
    window: Spectrum,
    frequency: float,
    error: float,
    amplitude: float,
    is_smooth: bool = True,
) -> Source | None:
    """The signal that could have left this peak, or these dips. None if there is none."""
    baseline = model.curve.baseline
    if is_smooth:
        near = is_near(frequency, [term.frequency for term in model.terms], window, baseline)
        if near.any():
            term = max((model.terms[k] for k in np.flatnonzero(near)), key=lambda t: t.amplitude)
            return Source(term.owner.frequency, term)
        for parent, frequencies in model.leftover_frequencies.items():
            if is_near(frequency, frequencies, window, baseline).any():
                return Source(parent)
    parents = [(answer.signal, answer.signal.frequency, True) for answer in model.outlines] + [
        (mode.answer.signal, mode.frequency, len(model.harmonics_of(mode)) >= _SHARP)
        for mode in model.modes
        if mode.answer is not None
    ]
    for signal, parent, is_sharp in parents:
        if (
            is_sharp
            and signal.is_smooth
            and not is_smooth
            and amplitude < _TRUNCATION * signal.amplitude
        ):
            return Source(parent)
        trials = _origins(model, window, frequency, parent) if is_sharp else np.array([frequency])
        number = np.maximum(np.rint(2 * trials / parent), 1) / 2
        if not is_smooth and amplitude < _FAINT * signal.amplitude:
            # The cadence samples an eclipse's misfit alike only every few cycles.
            cycles = np.clip(np.rint(parent / trials), 1, _LOW_HARMONIC)
            number = np.where(cycles > 2, 1 / cycles, number)
        is_low = number <= _LOW_HARMONIC
        # Harmonic n of a curve with one or two minima is at most about its range over n.
        is_possible = is_low | (amplitude < signal.amplitude / number)
        if is_smooth and not is_sharp:
            # A round curve's own harmonics are left for the joint fit, which is stricter.
            is_possible = is_low & (number % 1 > 0)
        widths = _AGREEMENT * np.hypot(error, number * signal.frequency_error) * baseline
        widths[is_low & is_sharp & (amplitude < _FAINT * signal.amplitude)] = _MOST_WIDTHS
        distance = np.abs(trials - number * parent) * baseline
        if np.any(is_possible & (distance < np.clip(widths, _LEAST_WIDTHS, _MOST_WIDTHS))):
            return Source(parent)
    return None


def _origins(model: Model, window: Spectrum, frequency: float, parent: float) -> Floats:
    """Where a harmonic of a sharp curve would have to be, to give a peak at this frequency."""
    # A regular cadence reflects the harmonics that lie above its Nyquist frequency.
    cadence = np.sort(window.maxima(_MIRROR, _REFLECTIONS)[0])[:1]
    mirrors = np.outer(cadence, np.arange(1, _REFLECTIONS + 1)).ravel()
    origins = np.append(frequency, aliases_of(frequency, mirrors))
    # A modulation, as in a Blazhko star, repeats the fundamental's side peaks at every harmonic.
    # Those of low harmonics are left to be fitted as combinations.
    offsets = np.array([mode.frequency - parent for mode in model.modes])
    offsets = offsets[(offsets != 0) & (np.abs(offsets) < _MODULATION * parent)]
    sides = np.add.outer(
        origins[origins > _HIGH_HARMONIC * parent], np.outer(offsets, [-2, -1, 1, 2])
    )
    return np.r_[origins, sides.ravel()]
