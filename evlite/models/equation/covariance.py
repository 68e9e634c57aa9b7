"""The covariance options of ls and tsls."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.errors import EvliteError, unsupported
from evlite.numerics.arrays import Floats
from evlite.numerics.regression.least_squares import Design, ratio
from evlite.numerics.regression.long_run import BANDWIDTH_RULES, KERNELS, LongRun
from evlite.objects.series import Column
from evlite.runtime.call import Call

OPTIONS = {
    "cov=": "ordinary (default), white or huber, hc, hac or cr",
    "h": "the same as cov=white",
    "n": "the same as cov=hac",
    "nodf": "no correction for degrees of freedom",
    "hctype=": "for cov=hc: hc2 (default), hc0, hc1 or hc3",
    "crname=": "for cov=cr: the series that names each observation's cluster",
    "crtype=": "for cov=cr: cr1 (default) or cr0",
    "covkern=": f"for cov=hac: {', '.join(KERNELS)}; bart by default",
    "covbw=": "for cov=hac: fixednw (default), andrews, neweywest or a number",
    "covbwint": "for cov=hac: round the bandwidth down",
    "covnwlag=": "for covbw=neweywest: the lags that choose the bandwidth",
    "covlag=": "for cov=hac: the lags of a prewhitening VAR; 0 by default",
    "covinfo=": "opg, the outer product of the gradients",
}
_NOT_SUPPORTED = {
    "cov": "hcuser cxwhite perwhite stackedwhite cxdiag perdiag cxsur persur "
    "cxcluster percluster bothcluster",
    "hctype": "hc4 hc4m hc5",
    "crtype": "cr2 cr3 cr4 cr4m cr5",
    "covkern": "bohman daniell parzriesz parzgeo parzcauchy thamm tparz",
    "covlag": "a",
    "covinfo": "hessian",
}
_LEVERAGE_POWERS = {"hc2": 1, "hc0": 0, "hc1": 0, "hc3": 2}


class Estimate(NamedTuple):
    matrix: Floats  # (k, k)
    lines: list[str]  # for the heading
    statistics: dict[str, float]


@dataclass(frozen=True)
class Covariance:
    method: str = "ordinary"  # or hc0 to hc3, hac, cr
    corrects_freedom: bool = True
    long_run: LongRun = LongRun()
    clusters: NDArray[Any] | None = None  # over the page's range
    cluster_name: str = ""

    def estimate(self, design: Design, residuals: Floats, rows: NDArray[np.intp]) -> Estimate:
        """With X B = Q, the sandwich (X'X)^-1 X' W X (X'X)^-1 is B Q' W Q B'."""
        count, width = design.q.shape
        factor = ratio(count, count - width) if self.corrects_freedom else 1.0
        scores = design.q * residuals[:, None]
        if self.method == "ordinary":
            middle, lines, statistics = Estimate(np.eye(width) * (residuals @ residuals) / count, [], {})
        elif self.method == "hac":
            middle, lines, statistics = self._autocorrelated(design, scores)
        elif self.clusters is not None:
            middle, lines, statistics = self.clustered(scores, self.clusters[rows])
        else:
            leverages = np.sum(design.q**2, axis=1, keepdims=True)
            scores = scores / np.maximum(1 - leverages, 1e-12) ** (_LEVERAGE_POWERS[self.method] / 2)
            authors = {"hc0": "Huber-White", "hc1": "Huber-White-Hinkley"}.get(self.method, "MacKinnon-White")
            line = f"{authors} ({self.method.upper()}) heteroskedasticity consistent standard errors"
            middle, lines, statistics = scores.T @ scores, [f"{line} and covariance"], {}
        if not self.corrects_freedom and self.method in ("ordinary", "hac"):
            lines.append("No d.f. adjustment for standard errors & covariance")
        root = design.root()
        covariance = factor * root @ middle @ root.T
        return Estimate((covariance + covariance.T) / 2, lines, statistics)

    def _autocorrelated(self, design: Design, scores: Floats) -> Estimate:
        settings, (count, width) = self.long_run, scores.shape
        if settings.whitening_lags * (width + 1) >= count:
            raise EvliteError(f"covlag={settings.whitening_lags} is too long for {count} observations.")
        scores, recolour = settings.whitened(scores)
        # The automatic bandwidths depend on the scores' basis, and are defined for x_t e_t.
        bandwidth = settings.chosen_bandwidth(scores @ design.r * design.lengths)
        middle = recolour @ settings.kernel_sum(scores, bandwidth) @ recolour.T
        whitening = f"Prewhitening with lags = {settings.whitening_lags}, " if settings.whitening_lags else ""
        rule = BANDWIDTH_RULES.get(str(settings.bandwidth), "User")
        details = f"{whitening}{settings.kernel.name} kernel, {rule} bandwidth = {bandwidth:.4f}"
        return Estimate(middle, [f"HAC standard errors & covariance ({details})"], {"hacbw": bandwidth})

    def clustered(self, scores: Floats, clusters: NDArray[Any]) -> Estimate:
        if np.any(clusters == "" if clusters.dtype == object else np.isnan(clusters)):
            raise EvliteError(
                f"The cluster series {self.cluster_name} is missing for some observations.",
                "Leave them out of the sample.",
            )
        labels, members = np.unique(clusters, return_inverse=True)
        if len(labels) < 2:
            raise EvliteError(f"{self.cluster_name} has only one cluster in the sample.")
        sums = np.zeros((len(labels), scores.shape[1]))
        np.add.at(sums, members, scores)
        # With n / (n - k), this makes the usual G / (G - 1) * (n - 1) / (n - k).
        factor = (1 - 1 / len(scores)) / (1 - 1 / len(labels)) if self.corrects_freedom else 1.0
        lines = [
            f"Cluster series: {self.cluster_name} ({len(labels)} clusters)",
            f"CR{int(self.corrects_freedom)} cluster-robust standard errors & covariance",
        ]
        return Estimate(factor * sums.T @ sums, lines, {"nclusters": float(len(labels))})


ORDINARY = Covariance()


def covariance_options(call: Call) -> Covariance:
    if not call.options.given:
        return ORDINARY
    for name, values in _NOT_SUPPORTED.items():
        if call.option(name).lower() in values.split():
            raise unsupported(f"The option {name}={call.option(name)} of {call.entry.name}")
    call.choice("covinfo", ["opg"])
    default = "hac" if call.flag("n") else "white" if call.flag("h") else "ordinary"
    method = call.choice("cov", ["ordinary", "white", "huber", "hc", "hac", "cr"], default)
    corrected = not call.flag("nodf")
    if method == "ordinary":
        return ORDINARY if corrected else Covariance(method, corrected)
    if method == "hac":
        if call.context.page.calendar.sections is not None:
            raise EvliteError(
                "cov=hac is for a single time series, not a panel.", "Use cov=cr, crname=@crossid."
            )
        return Covariance(method, corrected, _long_run(call))
    if method == "cr":
        name = call.option("crname")
        if not name or not isinstance(clusters := call.context.evaluate(name, series=True), Column):
            raise EvliteError(
                "cov=cr needs a series that names the clusters.", "Write: ls(cov=cr, crname=id)"
            )
        corrected &= call.choice("crtype", ["cr1", "cr0"]) == "cr1"
        return Covariance(method, corrected, clusters=clusters.values, cluster_name=name.upper())
    kind = call.choice("hctype", list(_LEVERAGE_POWERS)) if method == "hc" else "hc1"
    kind = "hc0" if kind == "hc1" and not corrected else kind
    return Covariance(kind, kind == "hc1")


def _long_run(call: Call) -> LongRun:
    bandwidth: float | str = call.option("covbw", default="fixednw").lower()
    if bandwidth not in BANDWIDTH_RULES:
        if str(bandwidth).isalpha() and call.context.find(str(bandwidth)) is None:
            call.choice("covbw", [*BANDWIDTH_RULES, "a number"])
        bandwidth = call.number("covbw", 0)
        if bandwidth < 0:
            raise EvliteError("covbw= cannot be negative.")
    return LongRun(
        kernel=KERNELS[call.choice("covkern", list(KERNELS))],
        bandwidth=bandwidth,
        whole_bandwidth=call.flag("covbwint"),
        pilot_lags=call.integer("covnwlag", 0) if call.option("covnwlag") else None,
        whitening_lags=call.integer("covlag", 0),
    )
