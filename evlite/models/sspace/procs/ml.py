"""The `ml` proc."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from evlite.errors import EvliteError
from evlite.models.coefficients import write_values
from evlite.models.estimates import Estimates
from evlite.models.sspace.binding.data import (
    Data,
    check_blocks,
    compiled_model,
    given_values,
    read_sample,
    sample_rows,
    working_on,
)
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit import diagnosis, header, starts
from evlite.models.sspace.fit.block_estimates import derived_estimates
from evlite.models.sspace.fit.initialisation import choose_start, read_priors, warn_of_lost_digits
from evlite.models.sspace.sspace import Initialisation, Results, StateSpace
from evlite.models.sspace.views.output import output_table
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.dynamics import Period, first_period, last_state
from evlite.numerics.kalman.layout import Model, new_work
from evlite.numerics.maximiser import multistart, search
from evlite.numerics.maximiser.fitting import Fit, Fitter, Settings, coefficient_covariance, log_likelihood
from evlite.objects.series import Series
from evlite.runtime.call import Call
from evlite.runtime.context import Context
from evlite.runtime.registry import proc

OPTIONS = {
    "m=": "the most iterations (500); 0 evaluates the model at the starting values",
    "c=": "the convergence criterion (1e-4)",
    "optmethod=": "bfgs (default), newton, opg or bhhh, legacy",
    "optstep=": "marquardt (default), dogleg or linesearch",
    "b": "with optmethod=legacy: BHHH steps, not Marquardt's",
    "cov=": "ordinary (default), or huber or white for the sandwich",
    "covinfo=": "opg (default) or hessian",
    "showopts": "list the settings and starting values in the output",
    "-showopts": "do not list them (default)",
    "p": "show the output",
    "init=": "exact for the exact diffuse start, the default with blocks; eviews for EViews' large prior",
    "starts=": "search from this many starts, or from each row of this matrix, and keep the best",
    "ranges=": "with starts=: a matrix with a row (lower, upper) to draw from for each coefficient, or NAs",
    "seed=": "with starts=: the seed of the draws",
    "jobs=": "with starts=: how many cores to use (all)",
    **dict.fromkeys(
        ("d", "deriv=", "fastderiv", "-fastderiv", "numericderiv", "-numericderiv", "prompt", "s"),
        "accepted; no effect",
    ),
}


@proc(
    "sspace",
    "ml",
    syntax="name.ml(options)",
    example="ss.ml(m=1000, c=1e-6)",
    options=OPTIONS,
    shows="output",
)
def maximum_likelihood(context: Context, model: StateSpace, call: Call) -> None:
    """Estimate by maximum likelihood over the current sample. With no coefficients, just run the filter.

    The search starts from the coef vectors and @param lines, and writes the estimates back. Failure to
    converge is no error: the status line says so, @converged is 0, and the output explains.
    """
    call.expect_no_arguments()
    with working_on(context, model):
        estimation = _prepare(context, model, call)
        try:
            estimation.search()
        except KeyboardInterrupt:
            if estimation.keep_best_so_far():
                _store(context, model, estimation.results())
                context.console.show(output_table(model.estimated(), call.name), call.name)
            raise
        _store(context, model, estimation.results())
    if not model.estimated().converged and estimation.settings.most_iterations:
        context.warn(f"{call.name.upper()} did not converge. Its output says why: show {call.name}")


def _store(context: Context, model: StateSpace, results: Results) -> None:
    count = len(results.estimates.names) - len(results.allocated)
    write_values(context, results.estimates.names[:count], results.estimates.values[:count])
    model.results = results


def _prepare(context: Context, model: StateSpace, call: Call) -> Estimation:
    compiled = compiled_model(context, StateSpace(model.lines))
    exact = call.choice("init", ("eviews", "exact"), "exact" if compiled.expansions else "eviews") == "exact"
    for option in ("ranges", "seed", "jobs"):
        if call.option(option) and not call.option("starts"):
            raise EvliteError(
                f"{option}= goes with starts=.", f"Write: {call.name}.ml(starts=100, {option}=...)"
            )
    rows, theta = sample_rows(context), given_values(context, compiled)
    check_blocks(context, compiled, rows, theta)
    data = read_sample(context, compiled, rows)
    if np.isnan(data.y).all():
        raise EvliteError(
            "The sample has no valid observation of any signal.",
            "Check smpl, the signals and their regressors.",
        )
    if model.results is None:
        _warn_of_hidden_series(context, compiled)

    if compiled.allocated and model.results is not None and model.results.estimates.names == compiled.names:
        theta = np.where(np.isnan(theta), model.results.estimates.values, theta)
    unset = np.isnan(theta)
    if unset.any():
        theta = starts.with_block_values(data, theta)
    start = choose_start(data, read_priors(context, compiled), theta, exact)
    bound = data.model(start)
    warn_of_lost_digits(context, start, bound)
    if unset.any():
        theta = starts.with_best_periods(context, data, bound, theta, unset)
    method = header.Method.of(call)
    settings = Settings(
        compiled.reach, method.curvature, method.step, call.integer("m", 500), method.criterion
    )
    return Estimation(context, call, data, start, bound, method, settings, theta)


def _warn_of_hidden_series(context: Context, compiled: Compiled) -> None:
    blocks = [expansion.block.name for expansion in compiled.expansions]
    for noun, names in (
        ("state", compiled.states),
        ("block", blocks),
        ("named error", compiled.specification.errors),
    ):
        if name := next((name for name in names if isinstance(context.find(name), Series)), None):
            context.warn(f"{name.upper()} is both a {noun} and a series. In the sspace it means the {noun}.")


@dataclass
class Estimation:
    context: Context
    call: Call
    data: Data
    start: Initialisation
    model: Model
    method: header.Method
    settings: Settings
    theta: Floats  # where the search starts
    fit: Fit | None = None
    drawn: Floats | None = None  # (starts, k)
    reached: Floats | None = None  # see `multistart.empty_results`
    notes: list[str] = field(default_factory=list)

    def search(self) -> None:
        if not len(self.theta):
            self.fit = Fit(self.theta, math.nan, search.CONVERGED, 0, np.empty((0, 0)))
        elif self.call.option("starts"):
            self.fit = self._search_from_many(self.theta)
            if self._follow_stationarity():
                self.fit = self._search_from_many(self.fit.theta)
        else:
            self.fit = self._fit(self.theta)
            if self.fit.outcome == search.UNDEFINED_START and self.settings.most_iterations:
                self._retry_without_zeros()
            if self._follow_stationarity():
                again = self._fit(self.fit.theta)
                self.fit = again._replace(iterations=self.fit.iterations + again.iterations)

    def _fit(self, theta: Floats, iterate: bool = True) -> Fit:
        settings = self.settings if iterate else self.settings._replace(most_iterations=0)
        return Fitter(self.model, settings, scores=True).fit_interruptibly(theta)

    def _retry_without_zeros(self) -> None:
        candidates = starts.with_zeros_replaced(self.data, self.theta)
        theta = next((each for each in candidates if self._fault(each) is None), self.theta)
        changed = [self.data.compiled.names[index] for index in np.flatnonzero(theta != self.theta)]
        if not changed:
            return
        note = (
            f"The search could not start with {diagnosis.listed(changed)} at zero, "
            "so it started from values that suit the data."
        )
        self.context.warn(note)
        cause = self._fault(self.theta)
        self.notes.append(f"{note} {cause.problem}" if cause else note)
        self.theta, self.fit = theta, self._fit(theta)

    def _follow_stationarity(self) -> bool:
        """An exact search keeps its diffuse states. If it ended where fewer are needed, change to those."""
        assert self.fit is not None
        if not self.start.exact:
            return False
        priors = read_priors(self.context, self.data.compiled)
        start = choose_start(self.data, priors, self.fit.theta, exact=True)
        if len(start.steady) <= len(self.start.steady):
            return False
        self.start, self.model = start, self.data.model(start)
        return True

    def _search_from_many(self, first: Floats) -> Fit:
        from evlite.parallel.cluster import available_cores

        context = self.context
        jobs = self.call.integer("jobs", context.cores or available_cores(), least=1)
        self.drawn = starts.many_starts(context, self.call, self.data, self.model, first)
        self.reached = multistart.empty_results(self.drawn)
        task = (self.model, self.settings, self.drawn, self.reached)
        with context.console.progress(f"{self.call.name}.ml starts", len(self.drawn)) as report:
            if address := context.cluster:
                multistart.search_on_cluster(*task, address, report)
            else:
                multistart.search_on_threads(*task, min(jobs, 256), report)
        return self._best_fit()

    def keep_best_so_far(self) -> bool:
        if self.reached is None or np.isnan(self.reached[:, multistart.LOG_LIKELIHOOD]).all():
            return False
        self.notes.append("The search was interrupted. This is the best result so far.")
        self.fit = self._best_fit()
        return True

    def _best_fit(self) -> Fit:
        assert self.reached is not None and self.drawn is not None
        best = multistart.best_start(self.reached)
        _, outcome, iterations, *theta = self.reached[best]
        self.theta = self.drawn[best]
        outcome = search.OUT_OF_ITERATIONS if outcome == search.INTERRUPTED else outcome
        fit = self._fit(np.array(theta), iterate=False)
        return fit._replace(outcome=int(outcome), iterations=int(iterations))

    def _fault(self, theta: Floats) -> EvliteError | None:
        work = new_work(self.model, backward=False)
        defined = not math.isnan(log_likelihood(self.model, theta, work))
        return None if defined else diagnosis.undefined_likelihood(self.context, self.data, work.status)

    def _explain_undefined(self, status: Floats) -> None:
        """A poor start gets a status line, so that a loop goes on. A faulty model is an error."""
        error = diagnosis.undefined_likelihood(self.context, self.data, status)
        generic = self.theta + np.linspace(0.11, 0.19, len(self.theta))
        faulty = (
            status[at.FAULT] == at.SINGULAR and self._fault(generic) and self._fault(generic - self.theta)
        )
        if faulty or not len(self.theta) or not self.settings.most_iterations:
            raise error
        self.notes.append(f"The likelihood is undefined at the starting values. {error.problem} {error.hint}")

    def _covariance(self, fit: Fit, first: Period) -> tuple[Floats, bool]:
        """The coefficients' covariance, and whether it is singular. Adds the diagnosis to the notes."""
        assert fit.scores is not None
        covariance, groups = coefficient_covariance(
            self.model, fit.theta, fit.scores, hessian=self.method.hessian, sandwich=self.method.sandwich
        )
        if self.settings.most_iterations:
            self.notes += diagnosis.diagnose(self.data, self.model, self.start, fit, first, groups)
        if not self.method.hessian and not self.method.sandwich:
            self.notes += diagnosis.pulse_note(self.data)
        return covariance, bool(groups)

    def _check_round_off(self, theta: Floats, value: float) -> None:
        if self.start.exact and len(self.start.diffuse) > 1 and not math.isnan(value):
            for note in diagnosis.round_off_note(self.model, theta, value):
                self.context.warn(note)
                self.notes.append(note)

    def _sample_text(self) -> str:
        calendar, rows = self.context.page.calendar, self.data.rows
        dates = f"{calendar.date_label(rows.start)} {calendar.date_label(rows.stop - 1)}"
        return (
            dates
            if calendar.sections is None
            else f"{dates} if @crossid = {calendar.sections[rows.start] + 1}"
        )

    def results(self) -> Results:
        fit, data, compiled, m = self.fit, self.data, self.data.compiled, len(self.data.compiled.states)
        assert fit is not None
        work = new_work(self.model, backward=False)
        first = first_period(self.model, fit.theta, work)
        value = log_likelihood(self.model, fit.theta, work)
        final, final_covariance = last_state(self.model, work)
        unknown = data.undefined[-1, :m] | math.isnan(value)
        final[unknown] = final_covariance[unknown] = final_covariance[:, unknown] = np.nan
        covariance, singular = np.full((len(fit.theta),) * 2, np.nan), False
        if math.isnan(value):
            self._explain_undefined(work.status)
        elif fit.outcome == search.UNDEFINED_START:
            self.notes.append(
                "A derivative is infinite at the starting values, as that of @sqrt(0) is. Start elsewhere."
            )
        elif len(fit.theta):
            covariance, singular = self._covariance(fit, first)
        self._check_round_off(fit.theta, value)
        estimates = Estimates(list(compiled.names), fit.theta, covariance)
        sample, observed = self._sample_text(), ~np.isnan(data.y)
        return Results(
            sample=sample,
            estimates=estimates,
            log_likelihood=value,
            converged=fit.outcome == search.CONVERGED,
            header=header.header_lines(self.method, compiled, sample, observed, self.theta, fit, singular),
            states=compiled.row_names[:m],
            signals=compiled.signal_names,
            periods=int(observed.any(axis=1).sum()),
            initialisation=self.start,
            initial_state=first.mean,
            initial_covariance=first.covariance,
            final_state=final,
            final_covariance=final_covariance,
            notes=self.notes + diagnosis.timing_note(data),
            options=self.call.options.text.upper(),
            allocated=list(compiled.allocated),
            derived=derived_estimates(self.context, compiled, estimates),
            starts=self._start_rows(),
        )

    def _start_rows(self) -> Floats | None:
        if self.reached is None or self.drawn is None:
            return None
        value, outcome, iterations = self.reached[:, :3].T
        columns = [value, outcome == search.CONVERGED, iterations, multistart.optimum_numbers(self.reached)]
        return np.column_stack([*columns, self.drawn, self.reached[:, 3:]])[outcome != search.INTERRUPTED]
