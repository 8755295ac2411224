"""Draws the picture in bayes.md. It needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from credxl.bayes import premium_bounds

claims = np.arange(0, 61)
figure, axes = plt.subplots(figsize=(7.5, 4.2), layout="constrained")
for kind, colour in (("all", "#c6dbef"), ("unimodal", "#6baed6")):
    fit = premium_bounds(claims, 10, "poisson", "gamma(shape=5, rate=2)", 0.1, kind)
    axes.fill_between(claims, fit.lower, fit.upper, color=colour, label=f"Range with contamination={kind}")
axes.plot(claims, fit.premium, color="#08306b", label="Bayes premium")
axes.plot(claims, claims / 10, color="#d95f02", linestyle="--", linewidth=1, label="The policy's own mean")
axes.set(xlabel="Claims in ten years", ylabel="Premium, in claims a year", xlim=(0, 60), ylim=(0, 7))
axes.set_title("If 10% of a prior with mean 2.5 may be wrong", loc="left")
axes.spines[["top", "right"]].set_visible(False)
axes.legend(frameon=False, loc="upper left", reverse=True)
figure.savefig(Path(__file__).with_name("bounds.png"), dpi=110, metadata={"Software": None})
