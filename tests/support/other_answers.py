"""Right answers in other styles, written from the prompts alone."""

import heapq
import math
import statistics
from collections import Counter

import numpy as np
from scipy import optimize, special, stats

RIGHT = {}


def right(key):
    def add(function):
        RIGHT.setdefault(key, []).append(function)
        return function

    return add


def also(key, *functions):
    RIGHT.setdefault(key, []).extend(functions)


@right("1a")
def shift_in_place(strings, partners, kind):
    strings[strings != partners] += 1 if kind == 1 else 4
    strings %= 5
    return strings


also(
    "1a",
    lambda s, p, kind: [
        [d if d == e else (int(d) + 3 - 2 * kind) % 5 for d, e in zip(a, b, strict=True)]
        for a, b in zip(s, p, strict=True)
    ],
    lambda s, p, kind: np.where(s == p, s, np.roll(np.arange(5), -1 if kind == 1 else 1)[s]),
)
also(
    "1b",
    lambda d, low, high: low + (high - low) * int("".join(str(int(x)) for x in d[6:]), 5) / 15625,
    lambda d, low, high: low + sum((high - low) * d[5 + k] / 5**k for k in range(1, 7)),
    lambda d, low, high: np.interp(np.polyval(d[6:], 5.0), [0, 5**6], [low, high]),
)
also(
    "1c",
    lambda width, spacing: next(u for u in range(500) if width / 5**u <= spacing),
    lambda width, spacing: math.ceil(math.log(width / spacing, 5)),
    lambda width, spacing: -np.floor((np.log(spacing) - np.log(width)) / np.log(5)),
)


@right("2a")
def splice_in_place(strings, partners, kind):
    half = strings.shape[1] // 2
    part = slice(half) if kind == 1 else slice(half, None)
    strings[:, part] = partners[:, part]
    return strings


also(
    "2a",
    lambda s, p, kind: [
        [b[j] if (2 * j < len(a)) == (kind == 1) else a[j] for j in range(len(a))]
        for a, b in zip(s, p, strict=True)
    ],
    lambda s, p, kind: np.hstack(
        [np.hsplit((p, s)[kind - 1], 2)[0], np.hsplit((s, p)[kind - 1], 2)[1]]
    ),
)
also(
    "2b",
    lambda x: sum(v * v + 10 - 10 * math.cos(math.tau * v) for v in x),
    lambda x: x @ x + 20 * np.sum(np.sin(np.pi * x) ** 2),
    lambda x: 10 * x.size + (x**2 - 10 * np.exp(2j * np.pi * x).real).sum(),
)


@right("2c")
def window_by_popping(low, high, frozen):
    while frozen:
        digit = frozen.pop(0)
        low, high = np.linspace(low, high, 6)[digit : digit + 2]
    return [low, high]


@right("2c")
def window_at_once(low, high, frozen):
    cell = sum(d * 5**k for k, d in enumerate(reversed(frozen)))
    return low + (high - low) * np.array([cell, cell + 1]) / 5 ** len(frozen)


@right("2c")
def window_by_recursion(low, high, frozen):
    if not frozen:
        return low, high
    d, fifth = frozen[0], (high - low) / 5
    return window_by_recursion(low + d * fifth, high - (4 - d) * fifth, frozen[1:])


also(
    "3a",
    lambda a, g, t, c: sum(
        (0 if gone else math.log(g + math.sin(a * x) / x)) - g * x - special.sici(a * x)[0]
        for x, gone in zip(t, c, strict=True)
    ),
    lambda a, g, t, c: (
        np.log(g + a * np.sinc(a * t[~c] / np.pi)).sum()
        - g * t.sum()
        - special.sici(a * t)[0].sum()
    ),
    lambda a, g, t, c: np.sum(
        (1 - c) * np.log(g + np.sin(a * t) / t) - g * t - special.sici(a * t)[0]
    ),
)
also(
    "3b",
    lambda a, g, t: sum(
        math.cos(a * x) / (g + math.sin(a * x) / x) - math.sin(a * x) / a for x in t
    ),
    lambda a, g, t: t @ (np.cos(a * t) / (g * t + np.sin(a * t)) - np.sinc(a * t / np.pi)),
    lambda a, g, t: np.sum(np.cos(a * t) / (g + np.sin(a * t) / t)) - np.sin(a * t).sum() / a,
)
also(
    "3c",
    lambda a, g, t: -math.fsum((g + (math.sin(a * x) / x) ** 2) ** -2 for x in t),
    lambda a, g, t: -np.sum(t**4 / (g * t**2 + np.sin(a * t) ** 2) ** 2),
    lambda a, g, t: -(np.linalg.norm(1 / (g + (1 - np.cos(2 * a * t)) / (2 * t * t))) ** 2),
)


@right("4a")
def barker_for_one(increase, temperature):
    if increase > 0:
        weight = math.exp(-increase / temperature)
        return weight / (1 + weight)
    return 1 / (1 + math.exp(increase / temperature))


also(
    "4a",
    lambda rise, temperature: (1 - np.tanh(rise / temperature / 2)) / 2,
    lambda rise, temperature: [special.expit(-d / temperature) for d in rise],
)
also(
    "4b",
    lambda a, b, g, t: sum(
        math.log(g * (a + b * x))
        - (a * x + b * x * x / 2)
        + (g - 1) * math.log(1 - math.exp(-a * x - b * x * x / 2))
        for x in t
    ),
    lambda a, b, g, t: np.sum(
        np.log(g * (a + b * t))
        - g * t * (a + b * t / 2)
        + (g - 1) * np.log(np.expm1(t * (a + b * t / 2)))
    ),
    lambda a, b, g, t: np.log(
        g
        * (a + b * t)
        * np.exp(-t * (a + b * t / 2))
        * (1 - np.exp(-t * (a + b * t / 2))) ** (g - 1)
    ).sum(),
)
also(
    "4c",
    lambda a, b, t: -len(t) / sum(math.log(1 - math.exp(-a * x - b * x * x / 2)) for x in t),
    lambda a, b, t: -1 / np.log1p(-np.exp(-t * (a + b * t / 2))).mean(),
    lambda a, b, t: t.size / np.log(1 + 1 / np.expm1(a * t + b * t**2 / 2)).sum(),
)


@right("5a")
def halfway_in_place(best, first, second, f):
    first *= 0.5 + f
    first += best / 2 - f * second
    return first


also(
    "5a",
    lambda best, first, second, f: [
        [(x + y) / 2 + f * (y - z) for x, y, z in zip(best, a, b, strict=True)]
        for a, b in zip(first, second, strict=True)
    ],
    lambda best, first, second, f: first + 0.5 * (best - first) - f * (second - first),
)
also(
    "5b",
    lambda r: 1 - (1 - math.prod(r[:2])) * (1 - r[4] * (r[2] + r[3] - r[2] * r[3])),
    lambda r: r[0] * r[1] + (1 - r[0] * r[1]) * r[4] * (r[2] + (1 - r[2]) * r[3]),
    lambda r: sum(
        math.prod(r[i] if s >> i & 1 else 1 - r[i] for i in range(5))
        for s in range(32)
        if any(s & path == path for path in (3, 20, 24))
    ),
)
also(
    "5c",
    lambda c, n, a, b: math.exp(-1000 * (a * (n + math.exp(n / 4)) / c) ** (1 / b)),
    lambda c, n, a, b: np.exp(-np.exp(np.log(1000) - np.log(c / a / (n + np.exp(n / 4))) / b)),
    lambda c, n, a, b: math.e ** (-1000 / (c / a / (n + math.e ** (n / 4))) ** (1 / b)),
)


@right("6a")
def flip_in_place(clones, draws, rate):
    for i, j in np.ndindex(clones.shape[:2]):
        k = draws[i, j].argmin()
        clones[i, j, k] = not clones[i, j, k]
    return clones


also(
    "6a",
    lambda clones, draws, rate: (clones + np.eye(draws.shape[-1], dtype=int)[draws.argmin(-1)]) % 2,
    lambda clones, draws, rate: [
        [
            [bool(bit) != (d == min(row)) for bit, d in zip(bits, row, strict=True)]
            for bits, row in zip(clone, table, strict=True)
        ]
        for clone, table in zip(clones, draws.tolist(), strict=True)
    ],
)
also(
    "6b",
    lambda rate, failures, ends: sum(map(len, failures)) * math.log(rate) - rate * sum(ends),
    lambda rate, failures, ends: sum(
        len(ages) * np.log(rate) - rate * end for ages, end in zip(failures, ends, strict=True)
    ),
    lambda rate, failures, ends: (
        special.xlogy(np.concatenate(failures).size, rate) - rate * np.sum(ends)
    ),
)
also(
    "6c",
    lambda scale, beta, k: (k / scale / (beta - 1)) ** (1 / beta),
    lambda scale, beta, k: math.exp((math.log(k) - math.log(scale * beta - scale)) / beta),
    lambda scale, beta, k: np.power(scale * (beta - 1) / k, -1 / beta),
)
also(
    "7a",
    lambda step, improved: 2 * step if improved else step / math.sqrt(math.sqrt(2)),
    lambda step, improved: step * 2 ** ((5 * improved - 1) / 4),
    lambda step, improved: np.where(improved, 2, np.exp(-np.log(2) / 4)) * step,
)


@right("7b")
def holm_in_place(p_values):
    floor = 0
    for i, p in enumerate(p_values):
        floor = p_values[i] = min(1, max(floor, p * (len(p_values) - i)))
    return p_values


also(
    "7b",
    lambda p: [min(1, max(p[j] * (len(p) - j) for j in range(i + 1))) for i in range(len(p))],
    lambda p: np.tril(np.tile(p * (p.size - np.arange(p.size)), (p.size, 1))).max(1).clip(0, 1),
)
also(
    "7c",
    lambda rate, mean, budget: mean + budget * (1 - rate) / rate,
    lambda rate, mean, budget: (rate * mean + (1 - rate) * budget) / rate,
    lambda rate, mean, budget: mean + budget * (stats.geom.mean(rate) - 1),
)


class Record:
    """Evaluate shares of the ranges, counting the calls and keeping the best."""

    def __init__(self, fun, bounds, budget):
        self.fun, self.left, self.best = fun, budget, (None, math.inf)
        self.low, self.high = np.transpose(bounds)

    def __call__(self, shares):
        point = np.clip(self.low + (self.high - self.low) * np.array(shares), self.low, self.high)
        value = self.fun(point)
        self.left -= 1
        if value < self.best[1]:
            self.best = point, value
        return value


def share(digits, base):
    return sum(int(d) / base ** (k + 1) for k, d in enumerate(digits))


@right("1e")
def climber_in_lists(fun, bounds, budget, rng):
    f = Record(fun, bounds, budget)
    string = [[int(rng.random() * 5) for _ in range(5)] for _ in bounds]
    value = f([share(row, 5) for row in string])
    while f.left:
        trial = [row[:] for row in string]
        row, k = trial[rng.integers(len(trial))], rng.integers(5)
        for j in range(k, 5 if rng.random() < 0.5 else k + 1):
            row[j] = int(rng.random() * 5)
        new = f([share(row, 5) for row in trial])
        if new <= value:
            string, value = trial, new
    return list(f.best[0]), f.best[1]


@right("1e")
def climber_that_always_moves(fun, bounds, budget, rng):
    """The digit always changes."""
    f = Record(fun, bounds, budget)
    weights = 5 ** np.arange(4, -1, -1) / 5**5
    string, value = rng.integers(5, size=(len(bounds), 5)), np.inf
    for _ in range(budget):
        trial = string.copy()
        i, k = divmod(rng.integers(string.size), 5)
        trial[i, k] = (trial[i, k] + rng.integers(1, 5)) % 5
        if rng.integers(2):
            trial[i, k + 1 :] = rng.integers(5, size=4 - k)
        if (new := f(trial @ weights)) <= value:
            string, value = trial, new
    return f.best


@right("2e")
def lambda_in_tuples(fun, bounds, budget, rng):
    """Values are remembered until a freeze, and each comparison goes one way at random."""
    f, n = Record(fun, bounds, budget), len(bounds)
    frozen, seen = [[] for _ in bounds], {}

    def value(s):
        if s not in seen:
            seen[s] = f([share([*frozen[i], *s[3 * i : 3 * i + 3]], 5) for i in range(n)])
        return seen[s]

    strings = [tuple(rng.integers(5, size=3 * n).tolist()) for _ in range(30)]
    for _ in range(budget // 30):
        if f.left < 180:
            break
        pool = set(strings)
        for s in strings:
            partner, shift = strings[rng.integers(len(strings))], int(rng.choice([-1, 1]))
            child = [d + shift * (d == e) for d, e in zip(s, partner, strict=True)]
            pool.update(tuple((d + k) % 5 for d in child) for k in range(5))
        strings = sorted(pool, key=value)[:30]
        for i in range(n):
            digit, votes = Counter(s[3 * i] for s in strings).most_common(1)[0]
            if 2 * votes >= len(strings):
                frozen[i].append(digit)
                seen.clear()
                strings = [
                    (*s[: 3 * i], *s[3 * i + 1 : 3 * i + 3], int(rng.integers(5)), *s[3 * i + 3 :])
                    for s in strings
                ]
    return f.best


@right("2e")
def lambda_in_arrays(fun, bounds, budget, rng):
    """Partners come from a shuffle, and the direction alternates between generations."""
    f, n = Record(fun, bounds, budget), len(bounds)
    start, width, shift = np.zeros(n), np.ones(n), 1
    strings = rng.integers(5, size=(32, n, 3))
    while f.left >= 192:
        children = strings + shift * (strings == rng.permutation(strings))
        pool = np.unique(np.vstack([strings] + [(children + k) % 5 for k in range(5)]), axis=0)
        values = [f(x) for x in start + width * (pool @ [0.2, 0.04, 0.008])]
        strings, shift = pool[np.argsort(values)[:32]], -shift
        for i in range(n):
            votes = np.bincount(strings[:, i, 0])
            if votes.max() >= 16:
                width[i] /= 5
                start[i] += votes.argmax() * width[i]
                strings[:, i] = np.c_[strings[:, i, 1:], rng.integers(5, size=len(strings))]
    return f.best


@right("3e")
def profile_by_halving(loglik, a_hat, b_hat, level):
    floor = loglik(a_hat, b_hat) - statistics.NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2

    def profile(a):
        low, high = b_hat / 1000, b_hat * 1000
        for _ in range(40):
            third = (high / low) ** (1 / 3)
            if loglik(a, low * third) < loglik(a, high / third):
                low *= third
            else:
                high /= third
        return loglik(a, math.sqrt(low * high))

    ends = []
    for outside in (a_hat / 100, a_hat * 100):
        inside = a_hat
        for _ in range(20):
            middle = math.sqrt(inside * outside)
            inside, outside = (middle, outside) if profile(middle) > floor else (inside, middle)
        ends.append(inside)
    return ends


@right("3e")
def profile_by_scipy(loglik, a_hat, b_hat, level):
    def excess(u):
        fit = optimize.minimize_scalar(
            lambda v: -loglik(a_hat * np.exp(u), b_hat * np.exp(v)), bounds=(-7, 7)
        )
        return 2 * (loglik(a_hat, b_hat) + fit.fun) - stats.chi2.ppf(level, 1)

    roots = [optimize.root_scalar(excess, bracket=b).root for b in ((-4.7, 0), (0, 4.7))]
    return a_hat * np.exp(roots)


@right("4e")
def annealer_that_reflects(fun, bounds, budget, rng):
    f = Record(fun, bounds, budget)
    point, temperature = [rng.random() for _ in bounds], 1.0
    value = f(point)
    while f.left:
        trial = [1 - abs((x + rng.normal(0, math.sqrt(temperature))) % 2 - 1) for x in point]
        new = f(trial)
        if new <= value or rng.random() < math.exp((value - new) / temperature):
            point, value = trial, new
        temperature *= 1e-8 ** (1 / (budget - 2))
    return f.best


@right("4e")
def annealer_that_refuses(fun, bounds, budget, rng):
    """A step that leaves the box is refused without an evaluation."""
    f = Record(fun, bounds, budget)
    point = rng.random(len(bounds))
    value = f(point)
    for temperature in np.logspace(0, -8, budget - 1):
        trial = point + temperature**0.5 * rng.standard_normal(point.size)
        if trial.min() >= 0 and trial.max() <= 1:
            new = f(trial)
            if new - value < temperature * rng.exponential():
                point, value = trial, new
    return f.best


@right("5e")
def evolution_in_lists(fun, bounds, budget, rng):
    """A variable that leaves the box is drawn afresh."""
    f, n = Record(fun, bounds, budget), len(bounds)
    points = [[rng.random() for _ in bounds] for _ in range(18)]
    values = [f(x) for x in points]
    while f.left:
        i, sure = -f.left % 18, rng.integers(n)
        a, b, c = [points[j] for j in rng.permutation(18) if j != i][:3]
        trial = [
            a[j] + 0.65 * (b[j] - c[j]) if j == sure or rng.random() < 0.9 else points[i][j]
            for j in range(n)
        ]
        trial = [x if 0 <= x <= 1 else rng.random() for x in trial]
        if (new := f(trial)) <= values[i]:
            points[i], values[i] = trial, new
    return f.best


@right("5e")
def evolution_by_generations(fun, bounds, budget, rng):
    """All mutants come from the last generation, and F varies a little."""
    f, n = Record(fun, bounds, budget), len(bounds)
    points = rng.random((24, n))
    values = np.array([f(x) for x in points])
    while f.left >= 24:
        for i, x in enumerate(old := points.copy()):
            a, b, c = old[(i + 1 + rng.choice(23, 3, replace=False)) % 24]
            take = rng.random(n) < 0.9
            take[rng.integers(n)] |= not take.any()
            trial = np.where(take, a + rng.uniform(0.5, 0.7) * (b - c), x).clip(0, 1)
            if (new := f(trial)) <= values[i]:
                points[i], values[i] = trial, new
    return f.best


@right("6e")
def immune_in_lists(fun, bounds, budget, rng):
    f, size = Record(fun, bounds, budget), 12 * len(bounds)

    def rated(bits):
        return f([share(bits[k : k + 12], 2) for k in range(0, size, 12)]), bits

    def fresh():
        return rated(rng.integers(2, size=size).tolist())

    pool = sorted(fresh() for _ in range(20))
    while f.left >= 32:
        for i in range(3):
            clones = [[b ^ (rng.random() < 2 / size) for b in pool[i][1]] for _ in range(10)]
            best = min(map(rated, clones))
            if best[0] <= pool[i][0]:
                pool[i] = best
        pool = sorted([*pool[:-2], fresh(), fresh()])
    return f.best


@right("6e")
def immune_without_repeats(fun, bounds, budget, rng):
    """Better antibodies get more clones, and an exact copy is not evaluated."""
    f, weights = Record(fun, bounds, budget), 0.5 ** np.arange(1, 13)
    pool = rng.random((22, len(bounds), 12)) < 0.5
    values = np.array([f(x) for x in pool @ weights])
    while f.left >= 32:
        for i, count in zip(np.argsort(values)[:3], (12, 10, 8), strict=True):
            flips = rng.random((count, *pool[i].shape)) < 2 / pool[i].size
            for clone in pool[i] ^ flips[flips.any(axis=(1, 2))]:
                if (new := f(clone @ weights)) <= values[i]:
                    pool[i], values[i] = clone, new
        for i in np.argsort(values)[-2:]:
            pool[i] = rng.random(pool[i].shape) < 0.5
            values[i] = f(pool[i] @ weights)
    return f.best


@right("7e")
def bootstrap_in_lists(first, second, repeats, rng):
    def size_of_t(d):
        mean = sum(d) / len(d)
        error = math.sqrt(sum((x - mean) ** 2 for x in d) / (len(d) - 1) / len(d))
        return abs(mean) / error if error else math.inf if mean else 0

    d = [float(a - b) for a, b in zip(first, second, strict=True)]
    real, mean = size_of_t(d), sum(d) / len(d)
    draws = ([d[int(rng.random() * len(d))] - mean for _ in d] for _ in range(repeats))
    return (1 + sum(size_of_t(draw) >= real for draw in draws)) / (repeats + 1)


@right("7e")
def bootstrap_in_arrays(first, second, repeats, rng):
    d = second - first
    if not d.any():
        return 1
    table = np.column_stack([d, (d - d.mean())[rng.integers(d.size, size=(d.size, repeats))]])
    with np.errstate(all="ignore"):
        t = np.abs(table.mean(0) / stats.sem(table))
    return np.mean(t >= t[0])


@right("10a")
def best_bound_first(reliability, costs, budget, most):
    heap = []

    def push(settled):
        rest = costs[len(settled) :]
        spare = budget - np.dot(settled, costs[: len(settled)]) - sum(rest)
        if spare >= 0:
            hope = settled + [min(most, 1 + int(spare / c)) for c in rest]
            heapq.heappush(heap, (-reliability(hope), -len(settled), settled))

    push([])
    while heap:
        settled = heapq.heappop(heap)[2]
        if len(settled) == len(costs):
            return settled
        for count in range(1, most + 1):
            push([*settled, count])
    return None


@right("10a")
def dearest_first(reliability, costs, budget, most):
    best, value = None, -1
    order = np.argsort(-costs)
    stack = [(0, np.ones(len(costs), int))]
    while stack:
        depth, counts = stack.pop()
        spare = budget - counts @ costs
        if spare < 0:
            continue
        hope, free = counts.copy(), order[depth:]
        hope[free] = np.minimum(most, 1 + spare // costs[free])
        if (bound := reliability(hope)) <= value:
            continue
        if hope @ costs <= budget:
            best, value = hope, bound
            continue
        for count in range(1, hope[free[0]] + 1):
            counts[free[0]] = count
            stack.append((depth + 1, counts.copy()))
    return best


also(
    "31a",
    lambda t, censored: 2 * list(censored).count(False) / sum(age * age for age in t),
    lambda t, censored: (1 - np.mean(censored)) / np.mean(np.square(t)) * 2,
    lambda t, censored: optimize.brentq(
        lambda r: (len(t) - censored.sum()) / r - t @ t / 2, 1e-9, 1e9, xtol=1e-15, maxiter=500
    ),
)
also(
    "31b",
    lambda t, censored: math.sqrt(len(t) - sum(censored)) / sum(t),
    lambda t, censored: 1 / np.sqrt(t.sum() ** 2 / np.count_nonzero(~censored)),
    lambda t, censored: len(t[~censored]) ** 0.5 / math.fsum(t),
)
also(
    "31c",
    lambda r, n, hours: n * math.log(n / hours) - n - (n * math.log(r) - r * hours),
    lambda r, n, hours: stats.poisson.logpmf(n, n) - stats.poisson.logpmf(n, r * hours),
    lambda r, n, hours: special.kl_div(n, r * hours),
)
also(
    "33a",
    lambda z, n: -math.expm1(n * math.log1p(-math.exp(-z))),
    lambda z, n: stats.binom.sf(0, n, math.exp(-z)),
    lambda z, n: 1 - stats.expon.cdf(z) ** n,
)
also(
    "33b",
    lambda real, lucky: np.mean(np.append(lucky, real) >= real),
    lambda real, lucky: 1 - sum(gain < real for gain in lucky) / (len(lucky) + 1),
    lambda real, lucky: stats.rankdata(-np.append(lucky, real), "max")[-1] / (len(lucky) + 1),
)
also(
    "33c",
    lambda logliks, k: 2 * (max(logliks - k) - (logliks - k)),
    lambda logliks, k: [
        2 * (b - a) - 2 * min(k - logliks) for a, b in zip(logliks, k, strict=True)
    ],
    lambda logliks, k: np.max(2 * np.subtract.outer(k - logliks, k - logliks), axis=1),
)
