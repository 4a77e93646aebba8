"""The terms of the comparison: bounded or slowly growing functions of what was measured.

Each reading's log odds is a weighted sum of these, with the weights in ``weights.txt``.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats
from ..propose.window import DAYS, MONTH, YEAR
from .measures import Measures

Features = dict[str, Floats]

# The prior on period is a line through these periods, in days, and that on amplitude a line
# through these magnitudes. Both are flat beyond their ends.
_PERIODS = (0.03, 0.07, 0.12, 0.19, 0.28, 0.55, 1.1, 4, 20, 100)
_DIP_PERIODS = (0.25, 0.7, 3)
_AMPLITUDES = (0.003, 0.03, 0.2, 0.6, 2)


class Context(NamedTuple):
    """What all the fits of a light curve share."""

    baseline: float
    log_tries: float
    """The log of the number of independent frequencies in the range."""
    magnitudes: float
    """One unit of the sample in magnitudes, or 0 if the user's units do not say."""
    is_unbroken: bool
    one_event: float
    """The share of the large excursions that is in one."""


def _soft(x: Floats, scale: float = 1.0) -> Floats:
    """Linear up to ``scale``, and logarithmic beyond."""
    return np.arcsinh(x / scale)


def _bounded(x: Floats, scale: float) -> Floats:
    return np.tanh(x / scale)


def _lines(name: str, x: Floats, knots: tuple[float, ...]) -> Features:
    place = np.interp(np.log(x), np.log(knots), np.arange(len(knots)))
    shares = np.maximum(1 - np.abs(place - np.arange(len(knots))[:, None]), 0)
    return {f"{name}_{knot:g}": share for knot, share in zip(knots, shares, strict=True)}


def _amplitude(size: Floats, context: Context) -> Features:
    lines = _lines("amplitude", size * context.magnitudes + 1e-9, _AMPLITUDES)
    return {name: line * (context.magnitudes > 0) for name, line in lines.items()}


def _calendar(frequency: Floats, size: Floats, context: Context) -> Features:
    """How unlikely it is that a star's own frequency would be so near the sky's, or a multiple."""
    if context.is_unbroken:
        return dict.fromkeys(["daily", "monthly", "yearly"], 0 * frequency)
    width, near = 0.4 / context.baseline, {}
    for name, own, spread, room in [
        ("daily", np.outer(DAYS, [0.5, 1, 2, 3, 4, 5, 6]), width + YEAR / 3, 0.1),
        ("monthly", np.add.outer(MONTH * np.array([-1, 0.5, 1, 2]), [0, *DAYS]), width, 0.01),
        ("yearly", YEAR * np.array([1 / 3, 0.5, 1, 2]), width / 3, 0.001),
    ]:
        distance = np.abs(frequency[:, None] - own.ravel()).min(axis=1)
        near[name] = np.log1p(room / spread * np.exp(-0.5 * (distance / spread) ** 2))
    # No instrument changes a star by magnitudes.
    return {name: x / (1 + (size * context.magnitudes) ** 4) for name, x in near.items()}


def _secondary(m: Measures, size: Floats) -> Features:
    """A second dip opposite the first says that the fold is already the whole orbit."""
    return {
        "secondary": _bounded(m["secondary_sigmas"], 4),
        "secondary_seen": _bounded(np.maximum(m["secondary_sigmas"] - 1, 0), 2),
        "secondary_size": _bounded(m["secondary"] / (size + 1e-9), 0.1),
    }


def of_curves(m: Measures, dips: Measures | None, context: Context) -> Features:
    f, evidence = m["frequency"], m["evidence"]
    doubled = evidence + np.maximum(m["doubling"], 0)
    best = doubled.max()
    behind, odds = best - evidence, evidence - context.log_tries
    rival = -np.inf if dips is None else np.max(dips["gain"] * (1 - dips["is_beside"]))
    orbit = 0 if dips is None else np.max(np.minimum(dips["gain"], dips["repeated"]))
    cycles, error = f * context.baseline, m["error"] + 0.01
    # The second harmonic is believed as far as its error allows.
    trust = 1 / (1 + (m["error"] / 0.15) ** 2)
    sharpness, skew = (_bounded(m[name] * trust, 0.4) for name in ("sharpness", "skew"))
    is_single = m["first_share"] > 0.3
    plain = m["plain"] - m["plain"].max()
    wander = np.nan_to_num(m["wander"])
    sawtooth, eclipse = m["sawtooth"] - m["sinusoid"], m["eclipse"] - m["sinusoid"]
    return {
        "constant": np.ones(f.size),
        "behind": _soft(evidence.max() - evidence, 3),
        "behind_near": _bounded(evidence.max() - evidence, 8),
        "behind_share": behind / (max(best, 0) + 10),
        "behind_doubled": _soft(best - doubled, 3),
        "behind_doubled_share": (best - doubled) / (max(best, 0) + 10),
        "behind_null": _soft(m["against_null"].max() - m["against_null"], 3),
        "behind_plain": _soft(-plain, 5),
        "behind_dips": _soft(np.maximum(rival - doubled, 0), 10),
        "dips": _bounded(np.maximum(orbit - context.log_tries, 0) + 0 * f, 30),
        "odds": _bounded(odds, 6),
        "odds_high": _bounded(odds, 40),
        "odds_low": np.minimum(odds, 0) / 5,
        "against_null": _bounded(m["against_null"] - context.log_tries, 10),
        "power": np.log(np.clip(m["power"], 1e-3, 1)),
        "power_behind": np.log(np.clip(m["power"] / min(m["power"].max(), 1), 1e-3, 1)),
        "over_red": _bounded(
            np.log((m["power"] + 1e-9) / (m["correlated"] + 0.01 * m["white"])), 4
        ),
        "wanders": _soft(wander, 3),
        "wanders_behind": _soft(wander.max() - wander, 5),
        "few_cycles": np.clip(np.log(6 / cycles), 0, None),
        "under_two_cycles": np.clip(2 - cycles, 0, None),
        "few_watched": np.clip(np.log(3 / m["watched"]), 0, None),
        "window": m["window"],
        "one_event": np.full(f.size, max(context.one_event - 0.55, 0) / 0.3),
        "first": _bounded(m["first"], 15),
        "odd": _soft(np.minimum(m["odd"], 500), 8),
        "first_share": np.sqrt(m["first_share"]),
        "faint_first": np.log(np.clip(m["first_share"], 1e-4, 0.1) / 0.1) / 2,
        "even_share": m["even_share"],
        "third_share": m["third_share"],
        "high_share": np.sqrt(m["high_share"]),
        "doubling": _bounded(m["doubling"], 6),
        "doubling_high": _soft(np.maximum(m["doubling"], 0), 10),
        "halves_size": _bounded(m["halves_size"] * (m["halves"] > 14), 0.15),
        "unequal": _bounded(np.maximum(m["unequal"] - 1, 0), 4),
        "sharpness": sharpness * is_single,
        "blunt": np.minimum(sharpness, 0) * is_single,
        "sharp_sigmas": _bounded((m["sharpness"] + 0.4 * m["third"]) / error, 4) * is_single,
        "skew": skew * is_single,
        "lopsided": np.abs(skew) * is_single,
        "lopsided_sigmas": _bounded(np.abs(m["skew"]) / error, 4) * is_single,
        "asymmetry": np.sqrt(m["lopsided"]) * trust * is_single,
        "third": _bounded(m["third"] * trust, 0.2) * is_single,
        "no_second": _bounded(np.maximum(0.1 - m["sharpness"], 0) / error, 5) * is_single,
        "pure": _bounded(np.maximum(0.08 - np.hypot(m["sharpness"], m["skew"]), 0) / error, 3),
        "sawtooth": _bounded(sawtooth, 5),
        "eclipse": _bounded(eclipse, 5),
        "eclipse_or_sawtooth": _bounded(eclipse - sawtooth, 8),
        "faint_share": m["faint_share"] - 0.5,
        "narrow": np.maximum(0.4 - m["faint_share"], 0) * 3 * is_single,
        "half_window": m["half_window"],
        "narrow_by_night": np.maximum(0.4 - m["faint_share"], 0) * 3 * (not context.is_unbroken),
        **_secondary(m, m["range"]),
        **_calendar(f, m["range"], context),
        **_lines("period", 1 / f, _PERIODS),
        **_amplitude(m["range"], context),
    }


def of_dips(m: Measures, curves: Measures, context: Context) -> Features:
    f, gain = m["frequency"], m["gain"]
    tries = context.log_tries
    smooth = np.max(curves["evidence"] + np.maximum(curves["doubling"], 0))
    # Beside another curve, the dips have only their own gain to show.
    lead = np.where(m["is_beside"], gain - tries, m["evidence"] - smooth)
    second = np.clip(m["second_depth"] / m["depth"], 0, 1) * (m["second_gain"] > 0)
    is_opposite = m["opposite"] < np.maximum(m["width"], 0.005)
    duration = 2 * m["width"] / f
    return {
        "constant": np.ones(f.size),
        "behind": _soft(m["evidence"].max() - m["evidence"], 3),
        "behind_share": (m["evidence"].max() - m["evidence"]) / (max(gain.max(), 0) + 10),
        "lead": _soft(np.clip(lead, -300, 300), 5),
        "trails": np.clip(lead / (max(smooth, 0) + 10), -2, 0),
        "odds": _bounded(gain - tries, 6),
        "odds_high": _bounded(gain - tries, 40),
        "rest": _bounded(np.minimum(m["rest"], gain) - tries, 10),
        "repeated": _bounded(np.minimum(m["repeated"], gain) - tries, 25),
        "is_unbroken": np.full(f.size, 1.0 * context.is_unbroken),
        "is_beside": m["is_beside"],
        "lone_by_night": (second == 0) * (not context.is_unbroken) * 1.0,
        "beside_share": m["is_beside"] * np.log(np.clip(m["depth"], 1e-3, 1)),
        "one_event": 1.0 * (m["events"] < 2),
        "two_events": 1.0 * (m["events"] == 2),
        # An instrument is at its worst when it starts and stops.
        "end_to_end": np.clip((1 / (f * context.baseline) - 0.8) / 0.15, 0, 1),
        "misfit": np.sqrt(np.clip((m["misfit"] - m["events"]) / (2 * m["strength"] + 10), 0, 1)),
        "worst": np.clip(m["worst"], -1, 1),
        "second": _bounded(np.maximum(m["second_gain"], 0), 8),
        "second_depth": second,
        "twins": is_opposite * np.clip((second - 0.85) / 0.15, 0, 1),
        "opposite": is_opposite * (second > 0),
        "waves": _bounded(np.maximum(m["wave_gain"], 0), 10),
        "waves_size": _bounded(m["waves"] / m["depth"], 0.3),
        "unequal": _bounded(np.maximum(m["unequal"] - 2, 0), 5),
        "unequal_size": _bounded(m["unequal_size"] * (m["unequal"] > 3), 0.05),
        "flatness": np.log(m["flatness"] / 3.5),
        "width": np.log(np.clip(m["width"], 0.003, 0.1) / 0.02),
        "widest": np.clip((m["width"] - 0.05) / 0.05, 0, 1),
        "brief": np.clip(np.log(0.04 / duration), 0, 2),
        "lengthy": np.clip(np.log(duration / 0.3), 0, 2),
        "covered": m["covered"] - 1,
        "deep": _bounded(m["depth"] * context.magnitudes, 0.15) * (second == 0),
        # No planet is so deep, and a star that is would show a second dip to a space telescope.
        "deep_and_lone": np.clip((m["depth"] * context.magnitudes - 0.1) / 0.3, 0, 1)
        * (second == 0)
        * context.is_unbroken,
        **_secondary(m, m["depth"]),
        **_calendar(f, m["depth"], context),
        **_lines("period", 1 / f, _DIP_PERIODS),
        **_amplitude(m["depth"], context),
    }
