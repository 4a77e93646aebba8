"""The published fit of a star with eclipses or transits.

In comes a signal with a first guess at one or two dips. Out comes its fit, with the dips that the
data bear out and with two harmonics if the light changes between them. The star's correlated noise
is learnt between the eclipses, which is how the fit allows for spots under them.
"""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Floats
from ..data.curve import Curve
from ..data.sample import Sample
from ..measure.misfit import CLEAN_POINTS, noise_left_by
from ..measure.sample import BINS_AN_ECLIPSE, sample_for
from ..model.clock import centred
from ..model.dip import Dip
from ..model.eclipses import events_of, evidence_for, no_waves
from ..model.fitter import Fit, fit
from ..model.linear import whitener
from ..model.signal import Signal, in_sample
from ..noise.model import Noise
from ..propose.boxes import boxes_for

ROUGH_STEPS = 5  # The first fit only has to find the eclipses, for the noise to be learnt.
PRIMARY_SIGMAS = 3.0  # A dip in a significant signal need only be this far from nothing.
SECONDARY_SIGMAS = 5.0  # A second dip is sought at every phase, so it must stand out more,
OPPOSITE_SIGMAS = 4.0  # unless it is half a cycle on, where a circular orbit puts it.
LONE_DEPTH = 0.3  # A dip is one event if its other cycles show less than this share of its depth,
LONE_SIGMAS = 2.0  # and fall short of it by this many standard deviations.
WAVES_EVIDENCE = 2.0  # The light between the dips is level unless a change has this log evidence.
WAVES_CHI2 = 18.5  # Two harmonics gain this much chi-squared by chance once in 1,000 times.
SHARPER_CHI2 = 0.5  # for each point in eclipse: the gain that shows the exposures to be short
MISFIT_SHARE = 0.1  # of their own chi-squared: how much worse than a Fourier series dips may fit


def fit_eclipses(
    curve: Curve, sample: Sample, noise: Noise, signals: list[Signal]
) -> tuple[Fit, Sample]:
    """The fit of the first signal's eclipses beside the other signals, and the sample fitted."""
    first, *others = signals
    finer = sample_for(curve, first, sample)
    signals = [replace(first, exposure=finer.usual_exposure).on(finer), *others]
    if is_guess := len(first.shapes) == len(first.dips):
        signals[0] = signals[0].with_shape(no_waves(first.dip(0).depth))
    # The noise is learnt from what the dips leave, so they must first fit these very values.
    if is_guess or first.bands_differ or finer.t is not sample.t:
        noise = noise if finer.t is sample.t else noise_left_by(finer, signals)
        signals = fit(finer, noise, signals, ROUGH_STEPS).signals
    noise = noise_left_by(finer, signals, noise)
    found = fit(finer, noise, signals)
    if len(found.signal.dips) == 1 and (second := _second_dip(finer, noise, found)):
        both = [found.signal.with_shape(second), *found.signals[1:]]
        signals = fit(finer, noise, both, ROUGH_STEPS).signals
        found = fit(finer, noise := noise_left_by(finer, signals, noise), signals)
    found = _sharper_if_better(finer, found)
    kept = _borne_out(finer, found)
    if len(kept) < len(found.signal.shapes):
        found = fit(finer, noise, [found.signal.only(kept), *found.signals[1:]])
    return found, finer


def fits_as_well(eclipsing: Fit, sample: Sample, smooth: Fit) -> bool:
    """Whether dips are significant, and describe the star about as well as this Fourier series."""
    noise, signal = eclipsing.noise, eclipsing.signal
    if not signal.dips or events_of(sample, eclipsing, signal.dips[0]).sigmas < PRIMARY_SIGMAS:
        return False
    models = [
        in_sample([s.on(sample) for s in each.signals], sample) for each in (eclipsing, smooth)
    ]
    left = np.column_stack([sample.y, *(sample.y - model for model in models)])
    whole, dips, series = np.sum(whitener(sample.levels, noise)(left) ** 2, axis=0)
    return bool(dips - series < MISFIT_SHARE * (whole - dips) + WAVES_CHI2)


def _second_dip(sample: Sample, noise: Noise, found: Fit) -> Dip | None:
    """A guess at a second dip: half a cycle on, or where the folded residuals are faintest."""
    signal = found.signal
    first, residual = signal.dip(signal.dips[0]), sample.residual(in_sample(found.signals, sample))
    phase = signal.clock.phase(sample.t + sample.middle)
    boxes = replace(boxes_for(sample, noise, residual), t=phase / signal.frequency)
    box = boxes.without(signal.frequency, first).dip(signal.frequency)
    guesses = [
        first.placed(first.phase + 0.5, first.duration, 1.0),
        first.placed(box.phase, box.duration, 1.0),
    ]
    exposure = sample.exposure * signal.frequency
    columns = np.column_stack([each.values(phase, exposure) for each in guesses])
    white = noise.whiten(columns - sample.weight @ columns)
    information = np.sum(white**2, axis=0) + 1e-300
    depth = noise.whiten(residual) @ white / information
    # A rough guess understates the dip, so the full test waits for the dip's own fit.
    spare = depth * np.sqrt(information) - [OPPOSITE_SIGMAS, SECONDARY_SIGMAS] + 1
    best = int(spare.argmax())
    guess = guesses[best]
    return guess.placed(guess.phase, guess.duration, depth[best]) if spare[best] > 0 else None


def _sharper_if_better(sample: Sample, found: Fit) -> Fit:
    """The points may be short exposures far apart, which only a sharper eclipse can show."""
    signal = found.signal
    first = signal.dip(signal.dips[0])
    if sample.width or signal.exposure * signal.frequency < first.duration / BINS_AN_ECLIPSE:
        return found
    left = found.residual[first.covers(signal.clock.phase(sample.t + sample.middle))]
    needed = found.chi2 - SHARPER_CHI2 * max(left.size, CLEAN_POINTS) * found.scatter
    sharp = fit(sample, found.noise, [replace(signal, exposure=0.0), *found.signals[1:]], steps=1)
    return fit(sample, found.noise, sharp.signals) if sharp.chi2 < needed else found


def _borne_out(sample: Sample, found: Fit) -> list[int]:
    """The places of the shapes that earn them. The deepest dip always stays."""
    signal = found.signal
    kept = signal.dips[:1] + [k for k in signal.dips[1:] if _is_secondary(sample, found, k)]
    gains = evidence_for(found)
    kept += [k for k, gain in enumerate(gains) if k not in signal.dips and gain > WAVES_EVIDENCE]
    return kept


def _is_secondary(sample: Sample, found: Fit, place: int) -> bool:
    """Whether a second dip is significant, repeats, and has a depth that waves cannot mimic."""
    signal = found.signal
    first, second = signal.dip(signal.dips[0]), signal.dip(place)
    is_opposite = abs(centred(second.phase - first.phase - 0.5)) < first.duration / 4
    needed = OPPOSITE_SIGMAS if is_opposite else SECONDARY_SIGMAS
    least = 0.0 if is_opposite else PRIMARY_SIGMAS * signal.error_of(*signal.depth_phases(place))
    information, match, _ = events_of(sample, found, place)
    is_significant = signal.depth_of(place) > least and information.sum() > needed**2
    return bool(is_significant and not is_lone(information, match))


def is_lone(information: Floats, match: Floats) -> bool:
    """Whether one cycle shows a dip and the others that were watched do not.

    Such an event is more likely a transit of another planet, or a fault.
    """
    others = np.arange(match.size) != match.argmax()
    total = information[others].sum() + 1e-300
    depth = match[others].sum() / total
    return bool(depth < LONE_DEPTH and (1 - depth) * np.sqrt(total) > LONE_SIGMAS)
