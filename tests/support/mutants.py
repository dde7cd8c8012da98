"""Change a solution mechanically, and learn whether the change alters what it does."""

import ast
import copy

import numpy as np

from relmeta.course.exercises._cases import _as_given, _same

SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult,
    ast.Mod: ast.Mult, ast.FloorDiv: ast.Mult, ast.BitXor: ast.BitOr, ast.Lt: ast.GtE,
    ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
    ast.USub: ast.UAdd, ast.Or: ast.And, ast.And: ast.Or,
}  # fmt: skip
NAMES = {"low": "high", "high": "low", "min": "max", "argmin": "argmax", "sin": "cos", "cos": "sin"}


def changes_to(node):
    """Yield (field, new value) for operators, constants, indices, bounds and dropped lines."""
    if type(getattr(node, "op", None)) in SWAPS:
        yield "op", SWAPS[type(node.op)]()
    if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        yield "ops", [SWAPS[type(node.ops[0])]()]
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield "value", node.value + 1
        yield "value", node.value - 1
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in NAMES:
        yield "id", NAMES[node.id]
    if isinstance(node, ast.Attribute) and node.attr in NAMES:
        yield "attr", NAMES[node.attr]
    if isinstance(node, ast.FunctionDef | ast.For | ast.If):
        for index, line in enumerate(node.body):
            if not (isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)):
                yield "body", [*node.body[:index], ast.Pass(), *node.body[index + 1 :]]


def mutants(exercise):
    """Yield the source of each mutant."""
    tree = ast.parse(exercise._source)
    for node in list(ast.walk(tree)):
        for field, value in list(changes_to(node)):
            before = getattr(node, field)
            setattr(node, field, value)
            yield ast.unparse(ast.fix_missing_locations(tree))
            setattr(node, field, before)


def behaves_alike(exercise, mutant):
    """Compare a short exercise's mutant with its solution, on many more cases than a check's."""
    rng = np.random.default_rng(99)
    cases = [*exercise._cases, *(exercise._draw(rng, 1 + turn % 12) for turn in range(600))]
    try:
        with np.errstate(all="ignore"):
            return all(
                _same(_as_given(mutant, *case), exercise._answer(*copy.deepcopy(case)), 1e-10)
                for case in cases
            )
    except Exception:
        return False


def trace(exercise, build):
    """Return all that a build asks of the functions that it is given, and all that it returns."""
    seen = []

    def overheard(function):
        def call(*arguments):
            seen.extend(np.hstack(arguments))
            return function(*arguments)

        return call

    def recorded(*arguments):
        result = build(*(overheard(each) if callable(each) else each for each in arguments))
        seen.extend(
            [] if result is None else np.hstack(result if np.iterable(result) else [result])
        )
        return result

    exercise.check(recorded, rng=99)
    return seen


def survivors(exercise):
    """Return the number of mutants that change behaviour, and the source of those that pass."""
    exercise.grade(exercise._compiled(exercise._source))  # or every mutant would count as caught
    is_build = exercise.kind == "build"
    original = trace(exercise, exercise._compiled(exercise._source)) if is_build else None
    count, passed = 0, []
    for source in mutants(exercise):
        try:
            mutant = exercise._compiled(source)
        except SyntaxError:
            continue
        try:
            exercise.grade(mutant)
        except AssertionError:
            count += 1
            continue
        if not (
            _same(trace(exercise, mutant), original)
            if is_build
            else behaves_alike(exercise, mutant)
        ):
            count += 1
            passed.append(source)
    return count, passed
