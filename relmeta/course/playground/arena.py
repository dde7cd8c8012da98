"""A problem as the playground needs it, and the runs that are made on it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from IPython.core.getipython import get_ipython
from scipy.optimize import OptimizeResult

from ... import datasets
from ..._common import Array, require
from ...inference import Fit
from ...optimize import METHODS, as_method, functions, minimize, read_bounds
from ...redundancy import PartsProblem, RedundancyProblem
from ...studies import Terms, allocation_problem, likelihood_problem
from .._drawing import naming_its_failures

Tick = Callable[[float], None]
TEST_FUNCTIONS = (
    "rastrigin",
    "sphere",
    "rosenbrock",
    "ackley",
    "griewank",
    "levy",
    "dixon-price",
    "michalewicz",
    "sin20",
)
# Each model, with the record that it is fitted to.
LIKELIHOODS = {
    "wave-1": "halfbeak",
    "wave-2": "halfbeak",
    "glfr": "aarset",
    "improved-nhpp": "halfbeak",
}
SYSTEMS = ("bridge", "series-parallel", "overspeed", "series")
NAMES = (*TEST_FUNCTIONS, *LIKELIHOODS, *SYSTEMS)
MOST_STARTS = 600  # the largest population that a control offers
CLOUD = 0.03  # the spread of a population's first points around a chosen start, as a share


class Entry(NamedTuple):
    """All that decides a run, but for the problem and the budget."""

    method: Any  # a name, or the reader's function
    settings: dict[str, Any]  # those that differ from the defaults
    seed: int = 0
    start: tuple[float, ...] | None = None

    @property
    def name(self) -> str:
        return as_method(self.method).name

    def __str__(self) -> str:
        settings = ", ".join(f"{name}={written(value)}" for name, value in self.settings.items())
        start = "" if self.start is None else ", from a chosen start"
        return f"{self.name} ({settings or 'defaults'}){start}"

    def differences(self, other: "Entry") -> list[str]:
        """Say what another entry of the same method has changed."""
        defaults = as_method(self.method).defaults
        mine, theirs = (defaults | e.settings | {"seed": e.seed} for e in (self, other))
        changes = []
        for name in mine | theirs:
            before, after = written(mine.get(name)), written(theirs.get(name))
            if before != after:
                changes.append(f"{name} = {after}, not {before}")
        return changes if self.start == other.start else [*changes, "another start"]


@dataclass(frozen=True, eq=False)
class Arena:
    """A problem, the code that makes it, and the runs that have been made on it."""

    problem: functions.Problem
    title: str
    code: str
    error_label: str = "error"
    tolerance: float = 1e-6  # a run that comes this near the reference has succeeded
    budget: int = 2000  # enough to show something, and quick
    error_meaning: str = ""  # where the label alone does not say
    finished: dict[str, OptimizeResult] = field(default_factory=dict)

    @property
    def box(self) -> Array:
        return np.column_stack(read_bounds(self.problem.bounds))

    @property
    def terms(self) -> Terms:
        return self.problem.terms or Terms(self.problem.minimum)

    @property
    def variables(self) -> list[str]:
        numbers = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
        usual = [f"x{i + 1}".translate(numbers) for i in range(len(self.box))]
        return self.terms.variables or usual

    @property
    def optimum(self) -> Array | None:
        place = self.terms.place if self.problem.location is None else self.problem.location
        return None if place is None else np.asarray(place, dtype=float)

    @property
    def floor(self) -> float:
        """Errors below this are drawn at it."""
        return self.tolerance * 1e-4

    @np.errstate(all="ignore")
    def values(self, points: Array, tick: Tick = lambda share: None) -> Array:
        """Return the value of each row of points."""
        fun = self.problem.fun
        if self.problem.vectorized:
            return np.asarray(fun(points.T.copy()), dtype=float)
        values = np.empty(len(points))
        for i, point in enumerate(points):
            tick(i / len(points))
            values[i] = np.asarray(naming_its_failures(fun)(point.copy()), dtype=float).item()
        return values

    def run(self, entry: Entry, budget: int, tick: Tick, record: bool = False) -> OptimizeResult:
        """Make the run that `call` writes out. It is made only once, unless it is recorded."""
        key = repr((id(entry.method) if callable(entry.method) else None, tuple(entry), budget))
        if key in self.finished and not record:
            return self.finished[key]
        problem, spent = self.problem, 0
        fun = problem.fun if problem.vectorized else naming_its_failures(problem.fun)

        def watched(x: Array) -> Any:
            nonlocal spent
            tick(spent / budget)
            spent += x.shape[1] if problem.vectorized else 1
            return fun(x)

        result = minimize(
            watched,
            problem.bounds,
            (entry.method, entry.settings),
            rng=entry.seed,
            max_evaluations=budget,
            vectorized=problem.vectorized,
            constraints=problem.constraints,
            x0=self._first_points(entry),
            record=record,
        )
        if not record:
            self.finished[key] = result
        return result

    def _first_points(self, entry: Entry) -> Any:
        if (
            entry.start is None
            or entry.method not in tuple(METHODS)
            or entry.method == "lambda-refined"
        ):
            return entry.start
        if entry.method == "annealing":
            return [entry.start] * MOST_STARTS
        low, high = self.box.T
        cloud = np.random.default_rng([entry.seed, 1]).normal(
            entry.start, CLOUD * (high - low), (MOST_STARTS, len(low))
        )
        return np.clip(cloud, low, high)

    def call(self, entry: Entry, budget: int, seed: str, more: str = "") -> str:
        """Write the call of `minimize` for an entry, with this text for its seed."""
        method = repr(entry.method) if isinstance(entry.method, str) else name_of(entry.method)
        settings = [f"{name!r}: {written(value)}" for name, value in entry.settings.items()]
        if settings or more:
            method = f"({method}, {{{', '.join(filter(None, [*settings, more]))}}})"
        options = [f"rng={seed}", f"max_evaluations={budget}"]
        if self.problem.vectorized:
            options.append("vectorized=True")
        if self.problem.constraints:
            options.append("constraints=problem.constraints")
        lines = ["problem.fun, problem.bounds", method, ", ".join(options)]
        if entry.start is not None:
            lines.append(f"x0={self._first_points_as_code(entry, seed)}")
        return "rm.minimize(\n" + "".join(f"    {line},\n" for line in lines) + ")"

    def _first_points_as_code(self, entry: Entry, seed: str) -> str:
        start, points = list(entry.start or ()), self._first_points(entry)
        if not isinstance(points, np.ndarray):
            return f"[{start}] * {MOST_STARTS}" if entry.method == "annealing" else str(start)
        low, high = self.box.T
        cloud = f"{start}, {(CLOUD * (high - low)).tolist()}, {points.shape}"
        generator = f"np.random.default_rng([{seed}, 1])"
        return f"{generator}.normal({cloud}).clip(*np.transpose(problem.bounds))"

    def describe(self, value: float, point: Array | None = None) -> str:
        """Say what a value means, beside the reference."""
        terms, result = self.terms, self.terms.of(value, point)
        if np.isnan(result):
            return "nothing feasible"
        if not terms.more_is_better:
            return f"value {result:.6g}"
        return f"{terms.measure} {result:.9g} (reference {terms.of_reference:.9g})"


def name_of(value: Any, otherwise: str = "your_function") -> str:
    """Return the name that the reader's notebook has for a function or a problem."""
    shell = get_ipython()
    for name, known in list(shell.user_ns.items()) if shell else ():
        if known is value and not name.startswith("_"):
            return name
    own = getattr(value, "__name__", "")
    return own if own.isidentifier() else otherwise


def written(value: Any) -> str:
    """Write a setting's value as Python."""
    if callable(value):
        return name_of(value)
    return repr(value.tolist() if isinstance(value, np.generic | np.ndarray) else value)


@cache
def _named(name: str, variables: int) -> Arena:
    if name in SYSTEMS or name == "fyffe":
        return _of_a_system(datasets.load(name), f"rm.datasets.load({name!r})")
    if name in LIKELIHOODS:
        record, code = datasets.load(LIKELIHOODS[name]), f"rm.datasets.load({LIKELIHOODS[name]!r})"
        if name.startswith("wave"):
            record, code = record.gaps(), f"{code}.gaps()"
        title = f"the {name} likelihood of the {LIKELIHOODS[name]} record"
        return _of_a_fit(record, name, title, f"{code}, {name!r}")
    require(name in TEST_FUNCTIONS, f"Unknown problem {name!r}. Choose from: {', '.join(NAMES)}.")
    problem, code = (
        functions.problem(name, variables),
        f"rm.functions.problem({name!r}, {variables})",
    )
    if problem.location is not None:  # at the centre it would flatter some methods
        problem, code = problem.moved(rng=0), f"{code}.moved(rng=0)"
    return Arena(problem, problem.name, code, budget=1000 * variables)


def named_arena(name: str, variables: int) -> Arena:
    return replace(_named(name, variables if name in TEST_FUNCTIONS else 0), finished={})


def _of_a_system(system: RedundancyProblem | PartsProblem, code: str) -> Arena:
    problem = allocation_problem(system, time_limit=10)
    code = f"rm.studies.allocation_problem({code})"
    meaning = (
        "Lower is better. The MPI (maximum possible improvement) is the share of a design's "
        "unreliability that the optimum would remove."
    )
    return Arena(problem, system.name, code, "MPI", 1e-3, 15_000, meaning)


def _of_a_fit(record: Any, model: Any, title: str, arguments: str) -> Arena:
    code = f"rm.studies.likelihood_problem({arguments})"
    meaning = "Results are gaps: how far the log-likelihood is below the reference fit's."
    return Arena(likelihood_problem(record, model), title, code, "gap", 1e-3, error_meaning=meaning)


def own_arena(function: Any, bounds: Any) -> Arena:
    """Take the reader's function, problem or system."""
    if isinstance(function, RedundancyProblem | PartsProblem):
        return _of_a_system(function, name_of(function, "your_system"))
    if isinstance(function, functions.Problem):
        tolerance = 1e-3 if function.terms else 1e-6
        return Arena(
            function, function.name, name_of(function, "your_problem"), tolerance=tolerance
        )
    require(
        not isinstance(function, Fit),
        "To search a likelihood, give rm.studies.likelihood_problem(data, model).",
    )
    require(callable(function), "function must be a function of one point, a problem, or a name.")
    require(bounds is not None, "Give bounds too: one (low, high) pair for each variable.")
    box, name = np.column_stack(read_bounds(bounds)), name_of(function)
    code = f"rm.functions.Problem({name!r}, {name}, {box.tolist()}, minimum=None)"
    problem = functions.Problem(name, function, box, minimum=None)
    return Arena(problem, name, code, error_meaning="Errors are measured from the best value seen.")
