"""Tests of an adjustment, and the ways of dealing with outliers."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from .. import checks
from ..arrays import Array, divide, fill
from ..errors import InputError
from ..progress import SILENT, Progress
from .least_squares import Model, Solution, solve
from .variances import estimate_factors

OUTLIER_MODES = ("flag", "snooping", "robust")
POWER = 0.8
_LEAST_REDUNDANCY = 1e-4  # with less redundancy than this, no test can see an error
_HUBER_LIMIT = 2.0  # standard deviations, beyond which a weight falls
_MEDIAN_TO_SD = 1.4826  # for the sizes of normal errors
_LEAST_FACTOR = 1e-7  # of a robust weight, so that the network stays connected
PRIOR_FACTOR = 4.0  # the factor by which a loose group's errors may well be off
_WEAK_PRIOR_FACTOR = 100.0  # the same for the other groups, when their variances are asked for
_GROSS_LIMIT = 4.5  # standard deviations, beyond which an observation is kept out of the variances
_SMEARING_SHARE = 0.8  # of a gross error's test, below which its neighbours' tests stay
_MOST_SCREENINGS = 10
_LEAST_DOF = 0.5


@dataclass(frozen=True)
class Options:
    """How an adjustment is tested and weighted.

    `outliers` is "flag" (only mark them), "snooping" (remove them) or "robust" (lower their weights).
    `significance` is the share of good observations that fail the test. `a_posteriori` multiplies the
    results' errors by m0. `relative` says that the errors are right only up to a factor, as with a weight
    column. `estimate_variances` finds such a factor for each group of observations.
    """

    outliers: str = "flag"
    significance: float = 0.001
    a_posteriori: bool = True
    relative: bool = False
    estimate_variances: bool = False

    def __post_init__(self) -> None:
        checks.check_choice(self.outliers, "outliers", OUTLIER_MODES)
        significance = checks.as_number(self.significance, "significance")
        if not 0 < significance < 1:
            raise InputError(
                f"`significance` is {significance:g}. Give a share between 0 and 1, such as 0.001."
            )
        checks.store(self, significance=significance)
        for name in ("a_posteriori", "relative", "estimate_variances"):
            checks.store(self, **{name: checks.as_flag(getattr(self, name), name)})


@dataclass(frozen=True)
class Adjustment:
    """Per observation: `w_test` is the standardised residual, `mdb` the least detectable error, `removed`
    the turn in which snooping removed it (else 0), `weight_factor` what is left of its weight.

    Per group: `components` is the factor by which its errors should be multiplied, in all.
    `scale` multiplies every standard deviation. `sd` has the errors by which the observations were weighted
    in the end, and `group_scale` each group's factor in them. `dof` and `pvv` leave the priors out.
    """

    solution: Solution
    m0: float
    scale: float
    critical: float
    w_test: Array
    mdb: Array
    outlier: Array
    removed: Array
    weight_factor: Array
    components: Array
    group_redundancy: Array
    sd: Array = field(default_factory=lambda: np.zeros(0))
    group_scale: Array = field(default_factory=lambda: np.zeros(0))
    dof: float = 0
    pvv: float = 0.0

    @property
    def m0_limits(self) -> tuple[float, float]:
        """The global test: where m0 lies in 95% of cases if the errors are right."""
        dof = max(self.dof, 1)
        low, high = np.sqrt(special.chdtri(dof, [0.975, 0.025]) / dof)
        return low, high


def detectable_error(sd: Array, redundancy: Array, significance: float) -> Array:
    """Return Baarda's least gross error that the test at `significance` finds in 80% of cases.

    It is in the unit of the observations' errors `sd`, and NaN where their `redundancy` is too small for any
    test.
    """
    shift = special.ndtri(1 - significance / 2) + special.ndtri(POWER)
    return shift * sd / _root_of_redundancy(redundancy)


def _root_of_redundancy(redundancy: Array) -> Array:
    return np.sqrt(np.where(redundancy > _LEAST_REDUNDANCY, redundancy, np.nan))


def observed_dof(model: Model, solution: Solution) -> float:
    """Return the degrees of freedom of a `solution`, without the redundancy of its `model`'s priors.

    They would count as observations that fit perfectly.
    """
    is_prior = model.is_prior
    if not is_prior.any():
        return solution.dof
    dof = solution.dof - float(solution.redundancy[is_prior].sum())
    return round(dof, 2) if dof >= _LEAST_DOF else 0


def _observed_pvv(model: Model, solution: Solution) -> float:
    return float(np.where(model.is_prior, 0, solution.weight) @ solution.residual**2)


def _m0(model: Model, solution: Solution) -> float:
    """Return the standard deviation of unit weight; NaN without redundancy."""
    dof = observed_dof(model, solution)
    return float(np.sqrt(_observed_pvv(model, solution) / dof)) if dof else np.nan


def _critical(options: Options, dof: float) -> float:
    """Return the critical value: the normal one, or Pope's tau if the scale comes from the residuals."""
    if not options.relative:
        return float(special.ndtri(1 - options.significance / 2))
    return critical_tau(options.significance, dof)


def critical_tau(significance: float, dof: float) -> float:
    """Return Pope's critical tau at a `significance`, two-sided, for `dof` degrees of freedom.

    It tests a standardised residual whose scale comes from the same residuals.
    """
    t = special.stdtrit(dof - 1, 1 - significance / 2) if dof > 1 else np.nan
    return float(t * np.sqrt(dof / (dof - 1 + t * t)))


def _standardised(residual: Array, sd: Array, redundancy: Array) -> Array:
    return divide(residual, sd * _root_of_redundancy(redundancy))


def _components(model: Model, solution: Solution) -> tuple[Array, Array]:
    """Return each group's standard deviation of unit weight, and its redundancy."""
    redundancy = np.bincount(model.group, solution.redundancy)
    squares = np.bincount(model.group, solution.weight * solution.residual**2)
    components = np.sqrt(squares / np.where(redundancy > 0.01, redundancy, np.nan))
    return components, redundancy


def robust_scale(tests: Array) -> float:
    """Return the root mean square of `tests`, with gross ones cut to three times the median's estimate."""
    size = np.abs(tests[np.isfinite(tests)])
    if not len(size):
        return 1.0
    cut = np.minimum(size, 3 * _MEDIAN_TO_SD * np.median(size))
    return max(float(np.sqrt(np.mean(cut**2))), 1e-9)


class _Run:
    """An adjustment that is repeated as its weights change."""

    def __init__(self, model: Model, options: Options, progress: Progress) -> None:
        self.model = model
        self.options = options
        self.progress = progress
        self.group_scale = np.ones(model.group.max() + 1)
        self.factor = np.ones(len(model.sd))
        self.removed = np.zeros(len(model.sd))
        self.solution = solve(model, model.sd**-2, model.start, progress)
        self.rounds = 0

    @property
    def sd(self) -> Array:
        return self.model.scaled_sd(self.group_scale)

    def unit(self) -> float:
        """Return the standard deviation of unit weight for the tests: m0 if the errors are relative."""
        return max(_m0(self.model, self.solution), 1e-9) if self.options.relative else 1.0

    def tests(self, redundancy: Array | None = None) -> Array:
        """Return the standardised residuals for a unit weight of 1; NaN for what is not tested."""
        if redundancy is None:
            redundancy = self.solution.redundancy
        return np.where(
            self.model.is_tested, _standardised(self.solution.residual, self.sd, redundancy), np.nan
        )

    def critical(self) -> float:
        return _critical(self.options, observed_dof(self.model, self.solution))

    def again(self) -> None:
        """Solve again with the present weights, from the last solution."""
        self.rounds += 1
        self.progress.update(1 - 0.5 / (1 + self.rounds / 10))
        self.solution = solve(self.model, self.factor / self.sd**2, self.solution.values, self.progress)

    def balance_groups(self) -> None:
        """Estimate variance components: rescale each group's errors until its own m0 is 1."""
        for _ in range(50):
            components, redundancy = _components(self.model, self.solution)
            estimable = (redundancy >= 2) & (components * self.group_scale > 1e-3)
            change = np.where(estimable, components, 1)
            if np.abs(change - 1).max() < 1e-3:
                return
            self.group_scale *= change
            self.again()
        raise InputError("The variance components do not converge. Do without estimating them.")

    def estimate_loose_groups(self) -> None:
        """Estimate the variances of the groups whose errors are only a first guess.

        Gross errors are kept out of the estimate, or they would swell it until they passed the test.
        """
        is_gross = self._screen()
        self._estimate(is_gross)
        is_cleared = is_gross & ~(np.abs(self.tests()) > _GROSS_LIMIT)
        if is_cleared.any():
            self._estimate(is_gross & ~is_cleared)

    def _screen(self) -> Array:
        """Weight down the observations far beyond both their errors and the other residuals; mark them."""
        for _ in range(_MOST_SCREENINGS):
            size = np.where(self.factor == 1, np.abs(self.tests()), np.nan)
            is_gross = size > _GROSS_LIMIT
            if is_gross.any():
                is_gross &= size > _GROSS_LIMIT * self._test_scale(size)
            if not is_gross.any():
                break
            is_worst = is_gross & (size >= _SMEARING_SHARE * size[is_gross].max())
            self.factor[is_worst] = np.maximum(size[is_worst] ** -4, _LEAST_FACTOR)
            self.again()
        return self.factor < 1

    def _test_scale(self, size: Array) -> Array:
        """Return for each observation the scale of the tests, without the worst of them.

        It is that of the network or that of the observation's group, whichever is larger.
        """
        solution = self.solution
        squares = solution.weight * solution.residual**2

        def scale_of(rows: Array) -> float:
            """Return the scale of the tests in `rows` without the worst; 0 if too little checks them."""
            dof_without = solution.redundancy[rows].sum() - 1
            if dof_without < _LEAST_DOF:
                return 0.0
            squares_without = max(squares[rows].sum() - np.nan_to_num(size[rows]).max() ** 2, 0)
            return min(np.sqrt(squares_without / dof_without), robust_scale(size[rows]))

        is_kept = self.factor == 1
        of_groups = [
            scale_of(is_kept & (self.model.group == group)) for group in range(len(self.group_scale))
        ]
        return np.maximum(of_groups, scale_of(is_kept))[self.model.group]

    def _estimate(self, is_gross: Array) -> None:
        """Estimate the groups' factors without the gross errors, then restore every full weight."""
        model = self.model
        held_within = dict.fromkeys(model.loose_groups, PRIOR_FACTOR)
        if self.options.estimate_variances:
            others = np.unique(model.group[model.is_tested & ~model.is_prior]).tolist()
            held_within = dict.fromkeys(others, _WEAK_PRIOR_FACTOR) | held_within
        size = np.fmax(np.abs(self.solution.residual) / model.sd, 1)
        weight = np.where(is_gross, np.maximum(size**-4, _LEAST_FACTOR), 1) / model.sd**2
        group = np.where(is_gross, -1, model.group)
        self.group_scale = estimate_factors(
            self.solution, weight, group, held_within, self.group_scale, self.progress, model.least_factors
        )
        self.factor = np.ones(len(weight))
        self.again()

    def snoop(self) -> Array:
        """Remove the worst observation until none fails. Returns the tests that the removed ones failed."""
        failed = np.full(len(self.factor), np.nan)
        while self.solution.dof > 1:
            tests = self.tests() / self.unit()
            worst = np.nan_to_num(np.abs(tests)).argmax()
            if not abs(tests[worst]) > self.critical():
                break
            self.factor[worst] = 0
            self.removed[worst] = self.removed.max() + 1
            failed[worst] = tests[worst]
            self.again()
        return failed

    def reweight(self) -> Array:
        """Reweight robustly, and return the tests.

        Huber's weights come first. Once they have settled, those beyond the critical value fall further.
        """
        redundancy = self.solution.redundancy
        _, unit = self._settle_weights(redundancy, power=0, unit=None if self.options.relative else 1.0)
        tests, _ = self._settle_weights(redundancy, power=2, unit=unit)
        # An observation that has lost its weight shows its whole misfit, not only the share r.
        return tests * (redundancy + self.factor * (1 - redundancy))

    def _settle_weights(self, redundancy: Array, power: int, unit: float | None) -> tuple[Array, float]:
        """Reweight until the weights rest, and return the tests and their unit.

        If `unit` is None, the residuals give it.
        """
        critical = _critical(Options(significance=self.options.significance), 0)
        for _ in range(200):
            tests = self.tests(redundancy)
            scale = robust_scale(tests) if unit is None else unit
            size = np.fmax(np.abs(tests) / scale, 1e-9)
            huber = np.minimum(1, _HUBER_LIMIT / size)
            beyond_critical = np.minimum(1, critical / size) ** power
            factor = np.maximum(huber * beyond_critical, _LEAST_FACTOR)
            moving = np.abs(factor / self.factor - 1) > 2e-3
            if not moving.any():
                return tests / scale, scale
            self.factor = factor
            self.again()
        where = self.model.describe_touched(moving)
        raise InputError(f"The robust weights do not converge at {where}. Use data snooping instead.")


def adjust(model: Model, options: Options = Options(), progress: Progress = SILENT) -> Adjustment:  # noqa: B008
    """Solve `model`, deal with outliers as `options` say, and test every observation."""
    run = _Run(model, options, progress)
    progress.update(0.5)
    earlier: Array = np.full(len(model.sd), np.nan)
    is_balanced = options.estimate_variances and not model.loose_groups
    if is_balanced:
        run.balance_groups()
    elif model.loose_groups and (options.a_posteriori or options.estimate_variances):
        run.estimate_loose_groups()
    if options.outliers == "snooping":
        earlier = run.snoop()
    elif options.outliers == "robust":
        earlier = run.reweight()
    if is_balanced and options.outliers != "flag":
        run.balance_groups()

    solution = run.solution
    sd = run.sd * run.unit()
    tests = fill(earlier, run.tests() / run.unit())
    m0 = _m0(model, solution)
    dof = observed_dof(model, solution)
    scale = m0 if options.a_posteriori and dof else 1.0
    if model.loose_groups:  # their variances already follow the residuals, as far as these can be trusted
        scale = max(scale, 1.0)
    critical = run.critical()
    components, group_redundancy = _components(model, solution)
    return Adjustment(
        solution=solution,
        m0=m0,
        scale=scale,
        critical=critical,
        w_test=tests,
        mdb=detectable_error(sd, solution.redundancy, options.significance),
        outlier=(np.abs(tests) > critical) | (run.removed > 0),
        removed=run.removed,
        weight_factor=run.factor,
        components=components * run.group_scale,
        group_redundancy=group_redundancy,
        sd=run.sd,
        group_scale=run.group_scale,
        dof=dof,
        pvv=_observed_pvv(model, solution),
    )
