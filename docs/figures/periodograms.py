"""Three periodograms of three simulated stars, each on one grid."""

import matplotlib.pyplot as plt
import numpy as np
from astropy.timeseries import BoxLeastSquares, LombScargle

from astropy_ce import ConditionalEntropy

rng = np.random.default_rng(1)


def eclipse(phase, width):
    return np.exp(-0.5 * (((phase + 0.5) % 1 - 0.5) / width) ** 2)


def sinusoid():
    t = np.sort(rng.uniform(0, 60, 100))
    return t, 15 + rng.normal(0.05 * np.sin(2 * np.pi * 0.83 * t), 0.05), 0.83


def binary():
    t = np.sort(rng.uniform(0, 60, 400))
    light = 0.5 * eclipse(0.41 * t, 0.018) + 0.2 * eclipse(0.41 * t - 0.5, 0.018)
    return t, 15 + rng.normal(light, 0.03), 0.41


def transit():
    t = np.arange(0, 60, 1 / 48)
    return t, 12 + rng.normal(1.3e-3 * ((t - 1) % (1 / 0.23) < 0.12), 1e-3), 0.23


frequency = np.linspace(0.1, 2, 6000)
stars = {"A sinusoid": sinusoid(), "An eclipsing binary": binary(), "A transit": transit()}
figure, axes = plt.subplots(3, 3, figsize=(9, 6), sharex=True, layout="constrained")
for row, (star, (t, magnitude, true)) in zip(axes, stars.items(), strict=True):
    entropy = ConditionalEntropy(t, magnitude)
    boxes = BoxLeastSquares(t, -magnitude).power(1 / frequency, [0.06, 0.12, 0.2])
    powers = {
        "Lomb-Scargle": LombScargle(t, magnitude).power(frequency),
        "Box least squares": boxes.power,
        "Conditional entropy": entropy.power(frequency),
    }
    for ax, (name, power) in zip(row, powers.items(), strict=True):
        ax.axvline(true, color="tab:orange", lw=5, alpha=0.35)
        ax.plot(frequency, power / power.max(), color="0.15", lw=0.6)
        ax.plot(frequency[power.argmax()], 1.07, "v", color="tab:blue")
        ax.set(ylim=(0, 1.15), yticks=[], title=name if star == "A sinusoid" else None)
    row[0].set_ylabel(star)
    won = entropy.description(frequency[powers["Conditional entropy"].argmax()])
    row[2].text(0.97, 0.9, f"“{won}”", ha="right", transform=row[2].transAxes)
figure.supxlabel("Frequency (cycles a day)", fontsize="medium")
