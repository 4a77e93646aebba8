"""The pictures of "Can I trust this period?": one simulated star for each flag.

Each function searches its star, and fails if the search does not raise the flag that the picture is
meant to show. So the manual cannot be built with a picture that is no longer true.
"""

import matplotlib.pyplot as plt
import numpy as np

from astropy_ce import ConditionalEntropy


def nights(size=250, baseline=1200, hours=6.0):
    """One visit on each of ``size`` nights, always within the same ``hours`` of the night."""
    rng = np.random.default_rng(0)
    night = np.sort(rng.choice(baseline, size, replace=False))
    return night + rng.uniform(-0.5, 0.5, size) * hours / 24


def wave(cycles):
    return np.sin(2 * np.pi * cycles)


def sawtooth(cycles):
    """The magnitudes of a pulsator, which brightens quickly and fades slowly."""
    return -0.4 * wave(cycles) - 0.18 * wave(2 * cycles) - 0.08 * wave(3 * cycles)


def eclipse(cycles, width):
    return np.exp(-0.5 * (((cycles + 0.5) % 1 - 0.5) / width) ** 2)


def observed(t, signal, noise):
    return 15 + signal + np.random.default_rng(1).normal(0, noise, t.size)


def search(flag, t, signal, noise, **options):
    """Search this signal in white noise and draw its fold. Return the result and a free panel."""
    y = observed(t, signal, noise)
    result = ConditionalEntropy(t, y, noise, y_kind="magnitude").find_period(**options)
    if not (flag in result.flags if flag else result.flags == ()):
        raise RuntimeError(f"the star for {flag} has the flags {result.flags}")
    figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.4), layout="constrained")
    flags = ", ".join(result.flags) or "none"
    title = f"Probability {result.probability:.2f}; flags: {flags}"
    figure.suptitle(title, fontsize="medium", wrap=True)
    # The eye cannot find a weak signal without its fit.
    fold(left, result, result.period, "the answer", with_fit=flag == "weak_signal")
    return result, right


def draw(ax, x, y, title, label):
    ax.plot(x, y, ".", ms=3 if x.size < 500 else 1.5)
    ax.set_title(title, fontsize="medium")
    ax.set(xlabel=label, ylabel="Magnitude")
    ax.ticklabel_format(useOffset=False)
    ax.invert_yaxis()


def fold(ax, result, period, name, with_fit=False):
    curve = result.light_curve
    phase = ((curve["time"] - result.epoch) / period + 0.25) % 1 - 0.25
    draw(ax, phase, curve["y"], f"Folded at {period:.4g} d: {name}", "Phase")
    ax.set_xlim(-0.25, 0.75)
    if with_fit:
        ax.plot(np.sort(phase), curve["model"][np.argsort(phase)], color="black")


def in_time(ax, result):
    draw(ax, result.light_curve["time"], result.light_curve["y"], "The light curve", "Time (days)")


def no_flag():
    t = nights()
    result, ax = search(None, t, sawtooth(t / 0.57), 0.04)
    fold(ax, result, 1 / (result.frequency + 1), "a daily alias")


def not_significant():
    t = nights(60)
    result, ax = search("not_significant", t, 0, 0.02)
    in_time(ax, result)


def weak_signal():
    t = np.arange(0, 27, 1 / 48)
    result, ax = search("weak_signal", t, 0.005 * wave(t / 0.13), 0.02)
    in_time(ax, result)


def ambiguous_alias():
    t = nights(hours=0.15)
    result, ax = search("ambiguous_alias", t, 0.1 * wave(t / 0.62), 0.02, minimum_period=0.3)
    rival = next(row for row in result.candidates if "alias" in row["relation"])
    fold(ax, result, rival["period"], f"a {rival['relation']}")


def comb():
    visits = np.add.outer([0, 2, 4, 6, 730, 732, 735], np.linspace(0, 0.25, 10)).ravel()
    result, ax = search("ambiguous_alias", visits, sawtooth(visits / 0.57), 0.05)
    teeth = result.candidates[abs(result.candidates["period"] / result.period - 1) < 0.01]
    if len(teeth) < 2:
        raise RuntimeError("the star for the comb has only one tooth")
    ax.stem(teeth["period"], teeth["probability"], basefmt=" ")
    ax.axvspan(*(result.period + np.array([-1, 1]) * result.period_error), color="0.9")
    ax.set_title("The teeth, and the period's error", fontsize="medium")
    ax.set(xlabel="Period (days)", ylabel="Probability")
    ax.locator_params(axis="x", nbins=4)


def ambiguous_doubling():
    t = nights()
    contact = -2.5 * np.log10(0.75 + 0.25 * np.abs(wave(t / 0.56)) ** 1.6)
    result, ax = search("ambiguous_doubling", t, contact, 0.04)
    fold(ax, result, result.period / 2, "half of it")


def follows_cadence():
    t = nights(400)
    t = t[t % 29.53 < 22]  # The survey rests near full moon.
    result, ax = search("follows_cadence", t, 0.04 * wave(t / 29.53), 0.02)
    in_time(ax, result)


def edge_of_range():
    t = nights()
    binary = 0.6 * eclipse(t / 1.37, 0.04) + 0.35 * eclipse(t / 1.37 - 0.5, 0.04)
    result, ax = search("edge_of_range", t, binary, 0.02, maximum_period=1)
    fold(ax, result, 2 * result.period, "out of range")


def few_cycles():
    t = nights(150, 400)
    result, ax = search("few_cycles", t, 0.5 * wave(t / 210), 0.03)
    in_time(ax, result)


def single_event():
    t = np.arange(0, 27, 1 / 48)
    result, ax = search("single_event", t, 0.01 * eclipse((t - 11) / 100, 0.001), 0.001)
    in_time(ax, result)


def changing_period():
    t = np.arange(0, 27, 1 / 144)
    cycles = (t - 0.02 * wave(t / 12)) / 1.3
    binary = 0.05 * eclipse(cycles, 0.025) + 0.02 * eclipse(cycles - 0.5, 0.025)
    result, ax = search("changing_period", t, binary, 0.002)
    timings = result.timings()
    ax.errorbar(timings["cycle"], timings["o_minus_c"], timings["time_error"], fmt="o", ms=3)
    ax.set_title("The timings", fontsize="medium")
    ax.set(xlabel="Cycle", ylabel="O - C (days)")


def trend_removed():
    t = nights()
    signal = 0.3 * sawtooth(t / 0.57) + t / 1500
    _, ax = search("trend_removed", t, signal, 0.02)
    draw(ax, t, observed(t, signal, 0.02), "The light curve", "Time (days)")
