"""Every signal in a light curve: find one, fit it with the earlier ones, and search the rest."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.progress import progress
from .. import run
from ..answer import Answer, Request
from ..choose.verdict import SIGNIFICANT
from ..describe.drift import steadied
from ..finishing import with_signal, without, without_trend
from ..fit.signal import Signal, curve_of, finish, refit
from ..noise.model import fit_noise
from ..prepare.curve import Curve
from ..prepare.sample import bin_width, working_sample
from ..propose.scan import Scan
from ..shapes import harmonics
from ..shapes.eclipses import Eclipses
from ..shapes.linear import evidence_of_noise

# A later signal must be this significant. What the earlier ones leave is not quite noise.
_LATER = 1e-3
# Harmonics reach this order. In a combination of two signals, each order reaches the second
# number and their product the third.
_HARMONIC, _ORDER, _ORDERS = 60, 12, 25
# A frequency belongs to a parent within this many peak widths of one of those, or within this many
# of its first two harmonics or of a stronger one, beside which a wandering cycle leaves peaks.
_COMBINATION_WIDTHS, _SIDEBAND_WIDTHS = 0.25, 1.5
# A combination, whose frequency is known, is subtracted if it has this much log evidence.
_KNOWN = 3
# The search gives up after this many finds that were only parts of earlier signals.
_MOST_PARTS = 6


def find_signals(scan: Scan, request: Request, most: int) -> list[Answer]:
    """Each answer's curve is the light curve without the other signals."""
    with progress():
        first = run.find_period(scan, request)
        if first.false_alarm_probability > SIGNIFICANT:
            return []
        later = replace(request, expect=None, derivatives=None)
        curve = steadied(scan.curve, first.rate)
        scan = Scan(curve, scan.settings) if first.rate else scan
        settings = replace(scan.settings, expect=None)
        answers, parts, misses = [first], list[Signal](), 0
        while len(answers) < most and misses < _MOST_PARTS:
            rest = without(scan.curve, [a.signal for a in answers] + parts)
            found = run.find_period(Scan(rest, settings), later)
            if found.false_alarm_probability > _LATER:
                break
            parents = [a.signal for a in answers]
            if not _is_part(found.signal, parents, scan.curve.baseline):
                joined = _together(scan.curve, [*answers, found], parts)
                shared = _combinations(scan.curve, [a.signal for a in joined], parts)
                # A parent is stronger than its combinations, though one of them may be clearer.
                if all(each.amplitude < joined[-1].signal.amplitude for each in shared):
                    answers, parts = joined, parts + shared
                    continue
            parts.append(found.signal)
            misses += 1
        if len(answers) == 1:
            return [first]
        answers = _together(scan.curve, answers, parts)
        return [_alone(scan, answers, parts, k) for k in range(len(answers))]


def _families(frequencies: list[float]) -> Floats:
    """The combination frequencies of each pair."""
    orders = np.array(list(product(range(1, _ORDER + 1), range(-_ORDER, _ORDER + 1))))
    orders = orders[(orders[:, 1] != 0) & (np.abs(orders.prod(axis=1)) <= _ORDERS)]
    pairs = [(a, b) for k, a in enumerate(frequencies) for b in frequencies[:k]]
    return np.abs(np.concatenate([np.empty(0), *(orders @ pair for pair in pairs)]))


def _strengths(signal: Signal) -> Floats:
    """The amplitude of each harmonic, from the zeroth."""
    curve = curve_of(signal.shape, np.linspace(0, 1, 4 * _HARMONIC, endpoint=False))
    curve = (curve - curve.mean()) * signal.amplitude / (np.ptp(curve) + 1e-300)
    return np.abs(np.fft.rfft(curve))


def _is_part(signal: Signal, parents: list[Signal], baseline: float) -> bool:
    """Whether it is a harmonic, a subharmonic, a sideband or a combination of the parents."""
    is_curve, own = not isinstance(signal.shape, Eclipses), _strengths(signal)
    # A curve may have been found at a fraction of the frequency that holds most of it.
    frequency = signal.frequency * np.array([1, own.argmax() if is_curve else 1])
    for parent in parents:
        number = np.clip(np.rint(2 * frequency / parent.frequency), 1, 2 * _HARMONIC) / 2
        error = np.hypot(signal.frequency_error, number * parent.frequency_error) * baseline
        widths = np.clip(5 * error, _COMBINATION_WIDTHS / 5, _COMBINATION_WIDTHS)
        if is_curve and not isinstance(parent.shape, Eclipses):
            is_stronger = (number % 1 == 0) & (_strengths(parent)[number.astype(int)] > own.max())
            sidebands = _SIDEBAND_WIDTHS * np.minimum(number, 1)
            widths = np.where((number <= 2) | is_stronger, sidebands, widths)
        if np.any(np.abs(frequency - number * parent.frequency) * baseline < widths):
            return True
    curves = [parent.frequency for parent in parents if not isinstance(parent.shape, Eclipses)]
    apart = np.subtract.outer(frequency, _families(curves))
    return bool(np.any(np.abs(apart) * baseline < _COMBINATION_WIDTHS))


def _width(curve: Curve, signals: list[Signal]) -> float:
    return bin_width(curve, 2 * max(signal.frequency for signal in signals))


def _together(curve: Curve, answers: list[Answer], parts: list[Signal]) -> list[Answer]:
    """Fit each signal again without the others, which converges on their joint fit."""
    signals = [answer.signal for answer in answers]
    for k, signal in enumerate(signals):
        alone = without(curve, signals[:k] + signals[k + 1 :] + parts)
        held = signal.frequency if "edge_of_range" in answers[k].flags else None
        signals[k] = refit(alone, _width(curve, signals), signal.shape, held)
    return [with_signal(a, s) for a, s in zip(answers, signals, strict=True)]


def _combinations(curve: Curve, signals: list[Signal], parts: list[Signal]) -> list[Signal]:
    """Sinusoids at the sums and differences of the signals' frequencies, where they show."""
    curves = [signal for signal in signals if not isinstance(signal.shape, Eclipses)]
    frequency = _families([signal.frequency for signal in curves])
    frequency = frequency[frequency * curve.baseline > 2]
    if not frequency.size:
        return []
    rest, width = without(curve, signals + parts), bin_width(curve, float(np.median(frequency)))
    sample = working_sample(rest, width)
    found: list[Signal] = []
    # The weaker ones show once the stronger no longer count as noise.
    while frequency.size:
        noise = fit_noise(sample, sample.y)
        evidence = harmonics.screen(sample, noise, frequency, 1).evidence
        shows = evidence > evidence_of_noise(sample.levels, sample.y, noise) + _KNOWN
        for f in frequency[shows][np.argsort(-evidence[shows])].tolist():
            # One at a time, since on a nightly cadence each has aliases among the others.
            series = harmonics.screen(sample, noise, np.array([f]), 1)
            if series.evidence[0] > evidence_of_noise(sample.levels, sample.y, noise) + _KNOWN:
                found.append(finish(rest, sample, noise, series, 1, f))
                rest = without(rest, found[-1:])
                sample = working_sample(rest, width)
        frequency = frequency[~shows & shows.any()]
    return found


def _alone(scan: Scan, answers: list[Answer], parts: list[Signal], k: int) -> Answer:
    answer, signals = answers[k], [a.signal for a in answers]
    signal, baseline = answer.signal, scan.curve.baseline
    # Its own harmonics stay, and what it shares with another signal goes.
    foreign = [part for part in parts if not _is_part(part, [signal], baseline)]
    curve = without(scan.curve, signals[:k] + signals[k + 1 :] + foreign)
    curve, raised = without_trend(curve, signal)
    flags = [flag for flag in answer.flags if not flag.endswith("_removed")] + raised
    scan, first = Scan(curve, scan.settings), answers[0]
    return replace(answer, flags=tuple(flags), scan=scan, rate=first.rate, middle=first.middle)
