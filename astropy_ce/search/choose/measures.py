"""From the fits to the records that the choice reads. `records` says what each measure means."""

from dataclasses import replace

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..compare.comb import Comb
from ..compare.curves import Curves
from ..compare.dip_fits import FIRST, SECOND, DipFit
from ..compare.dips import Dips
from ..compare.fits import Fits
from ..compare.obvious_dips import MISFIT
from ..compare.orbits import OrbitFits
from ..data.curve import Curve, run_starts
from ..data.sample import Sample
from ..model.eclipses import Events
from ..model.families import FAMILIES
from ..model.fourier import Series, waves
from ..model.linear import Solution
from ..model.screening import HALVES, Detail
from ..propose.relatives import SIMPLE, is_harmonic
from .colour import reddening
from .event import share_of_one_event
from .folds import has_nights, lost_depths, measure_folds, second_minima
from .records import CurveRecord, DipRecord, FitRecord, Star
from .terms.term import ramp

PHASES = 128  # A curve is measured at this many phases.
BOTTOM = 0.8  # The bottom of a minimum is deeper than this share of it.
MULTIPLE_WIDTHS = 0.7  # Multiples are of one signal if they agree to this many widths of a peak.
MOST_A_POINT = 6.0  # However deep, one point adds at most this much evidence that a dip repeats.
MISSING = 3.0  # A dip that is missing takes away at most this many times as much.
DIP_TRIES = 3.0  # Dips also have a width to choose, and a finer grid: this much log evidence.
CHANCE_DIPS = -5.0  # Noise always offers dips with these log odds.
BEAT = (0.97, 0.85)  # Dips are a beat, and then real, if a few harmonics hold these shares.
IN_SIGHT = (0.2, 0.4)  # Dips are false, and then real, if the values show these shares of them.
SAME_EVIDENCE = 8.0  # Fits of the same dips differ by less log evidence than this.
NEAR_CYCLES = 10  # Noise that changes within this many cycles competes with a signal.
EVENT = 20.0  # One dip is real if it has this much log evidence,
ALONE = 8.0  # and is alone if the others together have less than this.
EVENT_MARGIN = 1.3  # A curve cuts an event's corners, so it owes this much more than it seems to.


def measure(curve: Curve, fits: Fits, searches: float = 1) -> Star:
    """``searches`` is the number of times that the range was searched."""
    sample, fits = fits.sample, replace(fits, log_tries=fits.log_tries + np.log(searches))
    dips = _of_dips(curve, fits, fits.dips) if fits.dips else None
    if dips and (dips.is_beside & (dips.log_odds < CHANCE_DIPS)).all():
        dips = None  # Their evidence is that of the curve beside them, which has its own rows.
    # A curve has no credit for what it fits of a dip that came only once.
    event = None
    if fits.dips and dips and dips.is_one_event.any():
        event = fits.dips.fits[int(np.argmax(dips.gain * dips.is_one_event))].dips(sample.t)
    return Star(
        sample.t.size,
        sample.baseline,
        fits.log_tries,
        float(np.median(sample.spreads)) * curve.magnitudes,
        _flux_share(curve, sample),
        sample.is_unbroken,
        has_nights(sample),
        sample.points_a_night,
        fits.beside[0].frequency if fits.beside else 0.0,
        fits.drift_share,
        0.0 if curve.is_velocity else share_of_one_event(curve),
        reddening(curve, sample, fits.curves.best) if fits.curves else 0.0,
        _of_curves(curve, fits, fits.curves, event) if fits.curves else None,
        dips,
        _of_orbits(curve, fits, fits.orbits) if fits.orbits else None,
    )


def _flux_share(curve: Curve, sample: Sample) -> float:
    has_zero = curve.is_flux & (sample.means < 0) & ~np.isin(sample.bands, curve.without_zero)
    shares = sample.spreads[has_zero] / -sample.means[has_zero]
    return float(np.median(shares)) if shares.size else 0.0


def _other_teeth(combs: list[Comb]) -> Floats:
    """The log evidence that the rest of each comb adds to its best tooth."""
    return -np.log([comb.share[0] for comb in combs])


def _best_multiple(sample: Sample, frequency: Floats, evidence: Floats) -> Ints:
    """For each fit, the best of those whose frequencies are in a simple ratio to its own."""
    is_multiple = is_harmonic(
        frequency[:, None], frequency, sample.baseline, MULTIPLE_WIDTHS, SIMPLE
    )
    return np.where(is_multiple, evidence, -np.inf).argmax(axis=1)


def _of_orbits(curve: Curve, fits: Fits, found: OrbitFits) -> FitRecord:
    sample = fits.sample
    frequency, evidence, periastron, eccentricity, size = np.array(
        [
            (s.frequency, evidence, orbit.periastron, orbit.eccentricity, orbit.semi_amplitude)
            for (s, evidence), orbit in ((each, each.orbit) for each in found.orbits)
        ]
    ).T
    evidence += _other_teeth(found.combs) - fits.null_evidence
    epoch, ones = sample.middle + periastron / frequency, np.ones(evidence.size)
    return FitRecord(
        frequency=frequency,
        combs=found.combs,
        evidence=evidence,
        with_multiples=evidence,
        log_odds=evidence - fits.log_tries,
        doubling=-ones,
        epoch=epoch,
        harmonics=np.ceil(1 / (1 - eccentricity)),
        has_two_minima=ones < 0,
        size=2 * size,
        depth=2 * size,
        secondary=0 * ones,
        secondary_error=ones,
        **measure_folds(curve, sample, frequency, epoch, ones / 4, np.arange(ones.size)),
    )


def _better_of(curves: Curves) -> tuple[Detail, Bools]:
    """Each finalist's fit against whichever noise suits it better, and whether that is its own."""
    own, null = curves.own, curves.against_null
    is_own = own.series.evidence >= null.series.evidence
    if is_own.all() or own.series.terms.shape != null.series.terms.shape:
        return own, is_own

    def pick(a: Floats, b: Floats) -> Floats:
        return np.where(is_own.reshape(-1, *[1] * (a.ndim - 1)), a, b)

    series = Series(*map(pick, vars(own.series).values(), vars(null.series).values()))
    solution = Solution(*map(pick, vars(own.solution).values(), vars(null.solution).values()))
    return Detail(series, solution, own.first, pick(own.templates, null.templates)), is_own


def _of_curves(curve: Curve, fits: Fits, curves: Curves, event: Floats | None) -> CurveRecord:
    (fit, is_own), sample = _better_of(curves), fits.sample
    series, solution, first = fit.series, fit.solution, fit.first
    count, harmonics = len(series.terms), series.terms.shape[1] // 2
    last, number = first + 2 * harmonics, np.arange(1, harmonics + 1)
    scores = solution.scores / np.sqrt(solution.scatter[:, None])
    values = series.terms @ waves(np.arange(PHASES) / PHASES, harmonics).T
    minimum, used = values.argmax(axis=1) / PHASES, np.count_nonzero(series.terms[:, ::2], axis=1)

    # The Fourier parameters of Simon & Lee (1981), from at least three harmonics.
    terms = solution.coefficients(np.minimum(first + 2 * np.maximum(used, 3), last))
    wave = np.zeros((count, max(harmonics, 2)), complex)
    wave[:, :harmonics] = terms[:, first:last:2] - 1j * terms[:, first + 1 : last : 2]
    power, size = np.abs(wave[:, :harmonics]) ** 2 + 1e-30, np.abs(wave[:, 0]) + 1e-15
    share, turn = power / power.sum(axis=1, keepdims=True), np.conj(wave[:, 0] / size)
    second = wave[:, 1] * turn**2 / size
    diagonal, column = solution.factor.diagonal(0, 1, 2), first + 2 * min(harmonics - 1, 1)
    error = np.sqrt(solution.scatter * np.mean(diagonal[:, column : column + 2] ** -2.0, 1)) / size

    # Alternate minima of unequal depth add half harmonics that peak with the minimum.
    halves = slice(last, last + 2 * HALVES)
    angle = np.outer(2 * np.pi * minimum, np.arange(HALVES) + 0.5)
    sharp = np.minimum(np.abs(second[:, None]) + 0.3, 1) ** np.arange(HALVES)
    deeper = np.stack([sharp * np.cos(angle), sharp * np.sin(angle)], 2).reshape(count, 1, -1)
    deeper = (deeper @ solution.factor[:, halves, halves])[:, 0]
    unequal = np.abs(np.sum(deeper * scores[:, halves], axis=1)) / np.linalg.norm(deeper, axis=1)
    doubling = solution.evidence[:, last + 1 : halves.stop : 2].max(axis=1)
    doubling -= solution.evidence[:, last - 1]

    evidence = curves.evidence + _other_teeth(curves.combs) - fits.null_evidence
    with_halves = evidence + np.maximum(doubling, 0)
    epoch = sample.middle + ((minimum + 0.5) % 1 - 0.5) / series.frequency
    depth = (values - values.min(axis=1, keepdims=True)) / (
        np.ptp(values, axis=1)[:, None] + 1e-300
    )
    faint_share, bottom_share = np.mean(depth > 0.5, axis=1), np.mean(depth > BOTTOM, axis=1)
    templates = dict(zip(FAMILIES, fit.templates.T, strict=True))
    even_share = share @ (number % 2 == 0)
    parent = _best_multiple(sample, series.frequency, with_halves)
    secondary, secondary_error = second_minima(
        sample, sample.y, series.frequency, epoch, faint_share / 2
    )
    variance = power.sum(axis=1) / 2
    correlated = curves.noise.correlated_within(NEAR_CYCLES / series.frequency)
    # A trend says nothing of the kind of star, so the light curve's variance is taken without it.
    within_half = curves.noise.correlated_within(np.array(sample.baseline / 2))
    steady = min(variance[evidence.argmax()] + within_half + curves.noise.white, 1.0)
    return CurveRecord(
        frequency=series.frequency,
        combs=curves.combs,
        evidence=evidence,
        with_multiples=with_halves[parent],
        with_halves=with_halves,
        log_odds=with_halves * _without(event, sample, series) ** 2 - fits.log_tries,
        doubling=doubling,
        epoch=epoch,
        harmonics=used,
        has_two_minima=(even_share > 0.5) & (share @ (number == 2) > share[:, 0]),
        size=np.ptp(values, axis=1),
        depth=np.ptp(values, axis=1)
        + lost_depths(sample, series.frequency, epoch, bottom_share / 2),
        **measure_folds(curve, sample, series.frequency, epoch, faint_share / 2, parent),
        secondary=secondary,
        secondary_error=secondary_error,
        is_against_own_noise=is_own,
        as_sinusoid=curves.as_sinusoid,
        variance=variance / steady,
        noise_variance=(correlated + 0.01 * curves.noise.white) / steady,
        sawtooth=templates["sawtooth"] - solution.evidence[:, first + 1],
        eclipse=templates["eclipse"] - solution.evidence[:, first + 1],
        fundamental_chi2=np.sum(scores[:, first : first + 2] ** 2, axis=1),
        fundamental_share=share[:, 0],
        even_share=even_share,
        high_share=share @ (number > 4),
        unequal_minima=unequal,
        sharpness=second.real,
        skew=second.imag,
        shape_error=error + 0.01,
        faint_share=faint_share,
        bottom_share=bottom_share,
    )


def _without(event: Floats | None, sample: Sample, series: Series) -> Floats | float:
    """The share of each curve's amplitude that would be left if this event had not happened."""
    if event is None:
        return 1.0
    curves = np.array([series.model(sample.t, k) for k in range(series.frequency.size)])
    curves -= (curves @ sample.weight)[:, None]
    owed = curves * event @ sample.weight / (curves**2 @ sample.weight + 1e-300)
    return np.clip(1 - EVENT_MARGIN * owed, 0, 1)


def _of_dips(curve: Curve, fits: Fits, dips: Dips) -> DipRecord:
    sample, found = fits.sample, dips.fits
    frequency, evidence, second_gain, wave_gain = np.array(
        [(f.frequency, f.evidence, f.second_gain, f.wave_gain) for f in found]
    ).T
    # The beat of a few modes can pass for dips, but has only those modes' harmonics.
    is_whole = ramp(np.array([fit.in_few_harmonics() for fit in found]), *BEAT)
    if (flat := dips.obvious.flat) is not None:
        # Red noise expects the light to rise before a flare, and sees a dip where it does not.
        is_whole *= ramp(np.array([fit.in_plain_sight(flat) for fit in found]), *IN_SIGHT)
    evidence = dips.without + (evidence - dips.without) * is_whole
    pairs = [[fit.signal.dip(k) for k in (FIRST, SECOND)] for fit in found]
    middle, width, depth, fullness = (
        np.array([[getattr(dip, name) for dip in pair] for pair in pairs])
        for name in ("phase", "half_width", "depth", "fullness")
    )
    unequal, untimely = np.array([fit.alternation for fit in found]).T
    events, points, strength, rest, repeated, weakest = np.array(
        [_of_events(fit.events, sample.is_unbroken) for fit in found]
    ).T
    gain, epoch = (
        evidence - dips.without,
        sample.middle + ((middle[:, 0] + 0.5) % 1 - 0.5) / frequency,
    )
    if dips.by_visit is not None:
        repeated = np.maximum(dips.by_visit, repeated) if dips.is_dense else dips.by_visit
    explained, others = np.array([_obvious_dips(sample, dips, fit) for fit in found]).T
    # Among other dips as deep, such as flares that point the wrong way, some line up by chance.
    # The phase was chosen to suit one of them.
    by_chance = np.minimum(others * 2 * width[:, 0] / (frequency * sample.baseline), 1)
    repeated = np.minimum(repeated, (1 - events) * np.log(by_chance + 1e-300))
    ratio = np.clip(depth[:, 1] / depth[:, 0], 0, 1) * (second_gain > 0)
    from_opposite, its_error = np.array([fit.from_opposite for fit in found]).T
    is_opposite = (ratio > 0) & (from_opposite < np.maximum(width[:, 0], 0.005))
    is_event = (np.minimum(gain, strength) > EVENT) & (rest < ALONE) & (points > 2)
    y = sample.y - dips.smooth * dips.is_beside[0]
    secondary, secondary_error = second_minima(sample, y, frequency, epoch, width[:, 0])
    gains = np.array([fit.signal.gains[FIRST, sample.main] for fit in found])
    deepest = depth[:, 0] * gains
    parent = _best_multiple(sample, frequency, evidence)
    # Multiples that saw the very same dips differ only in what fell in the gaps.
    is_same = (events == events[parent]) & (evidence > evidence[parent] - SAME_EVIDENCE)
    return DipRecord(
        frequency=frequency,
        combs=[Comb.single(f) for f in frequency],
        evidence=evidence - fits.null_evidence,
        with_multiples=evidence[parent] - fits.null_evidence,
        log_odds=np.minimum(gain - DIP_TRIES, repeated) - fits.log_tries,
        doubling=0.5 * (unequal**2 + untimely**2 - 11),
        epoch=epoch,
        harmonics=np.minimum(0.35 / width[:, 0], 24),
        has_two_minima=is_opposite & (ratio > 0.5),
        size=deepest / np.median(sample.spreads),
        depth=deepest / sample.spreads[sample.main],
        **measure_folds(curve, sample, frequency, epoch, width[:, 0], parent),
        secondary=secondary,
        secondary_error=secondary_error,
        same_as=np.where(is_same, parent, np.arange(parent.size)),
        gain=gain,
        is_beside=dips.is_beside,
        events=events,
        repeated=repeated,
        is_one_event=is_event & ~dips.is_beside,
        weakest=weakest,
        explained=explained,
        second_gain=second_gain,
        second_ratio=ratio,
        is_opposite=is_opposite,
        eccentricity=np.where(ratio > 0, from_opposite / (its_error + 1e-9), 0),
        wave_gain=wave_gain,
        unequal_minima=unequal,
        width=width[:, 0],
        fullness=fullness[:, 0],
    )


def _of_events(events: Events, is_unbroken: bool) -> tuple[float, ...]:
    """What the dips add one by one.

    That is the number of dips and of points in them; the evidence of them all, of all but the
    strongest, and of the same with each capped; and the weakest one's over the mean.
    """
    information, match, points = events
    if not points.size:
        return 0, 0, 0, 0, 0, 0
    depth = match.sum() / (information.sum() + 1e-12)
    gains = (depth * match - 0.5 * depth**2 * information) * (depth > 0)
    # Within a night, points share their luck.
    most = MOST_A_POINT * (points if is_unbroken else np.sqrt(points))
    capped = np.clip(gains, -MISSING * most, most)
    rest, repeated = gains.sum() - gains.max(), capped.sum() - capped.max()
    return points.size, points.sum(), gains.sum(), rest, repeated, gains.min() / (gains.mean() + 2)


def _obvious_dips(sample: Sample, dips: Dips, fit: DipFit) -> tuple[float, int]:
    """The share of the obvious dips that a fit explains, and how many as deep it leaves."""
    if (misfit := dips.obvious.misfit) is None:
        return 1.0, 0
    rows = np.flatnonzero(misfit)
    error = np.sqrt(misfit[rows])
    is_explained = fit.dips(sample.t[rows]) > error
    starts = run_starts(rows - np.arange(rows.size))
    is_deep = np.maximum.reduceat(error, starts) > MISFIT * fit.signal.dip(FIRST).depth / 2
    others = int(np.count_nonzero(is_deep & ~np.logical_or.reduceat(is_explained, starts)))
    return float(error @ is_explained / error.sum()), others
