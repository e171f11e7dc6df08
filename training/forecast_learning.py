"""Learn the forecast's models from monthly histories, by the chance that they gave to what happened next.

It maximises the log score 3 and 12 months ahead, on release lines, main lines both young and old, and a 12% share of
simulated test campaigns.
"""

from collections import Counter
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import expit, logit, softmax

from analytics.forecasting.counts.kalman import initial_state, predictive_total, update
from analytics.forecasting.counts.posterior import MEMORY, discounted_score, log_odds
from analytics.forecasting.counts.state_space import StateSpaceModels
from analytics.forecasting.counts.steps import without_lead_in

HORIZONS = {3: 1.0, 12: 0.25}  # and the weight of each
SHARES = {"release": 0.45, "ended": 0.01, "main": 0.36, "young main": 0.06, "simulated": 0.12}
EPOCHS, BATCHES, STEP_SIZE, PULL_TO_START = 25, 12, 0.12, 2e-5
NUDGE = 1e-5

# Round guesses. The first model is the paper's, and only its odds are learned.
# fmt: off
START = {
    "prior_log_odds":   [0,     -1,    0,     0,     0,     0,     0,     -1],
    "log_odds_by_age":  [0,     0,     2,     2,     -1,    -1,    -2,    -1],
    "initial_offset":   [0,     0,     0,     0,     0.3,   0.3,   0.5,   0.3],
    "initial_variance": [1e-5,  0.1,   0.5,   0.5,   0.5,   0.5,   0.5,   0.5],
    "initial_slope":    [-0.15, -0.15, 0,     0,     -0.1,  -0.1,  -0.1,  -0.2],
    "slope_variance":   [0.05,  0.02,  0.005, 0.005, 0.005, 0.005, 0.01,  0.01],
    "long_run_slope":   [0,     -0.1,  0,     0,     -0.08, -0.08, -0.6,  -0.2],
    "damping":          [1,     0.99,  0.8,   0.8,   0.9,   0.9,   0.9,   0.9],
    "level_variance":   [1e-9,  0.002, 0.003, 0.02,  0.03,  0.03,  0.1,   0.3],
    "ar_variance":      [1e-9,  0.02,  0.08,  0.2,   0.1,   0.1,   0.1,   0.3],
    "ar_coefficient":   [0.5,   0.5,   0.6,   0.5,   0.5,   0.5,   0.5,   0.5],
    "nb2_dispersion":   [1e-5,  0.08,  0.05,  0.15,  0.15,  0.4,   0.2,   0.2],
    "nb1_dispersion":   [1e-9,  0.1,   0.5,   1,     1,     5,     1,     2],
}
# fmt: on
NAMES = [field.name for field in fields(StateSpaceModels)]
# Each number is searched on a scale where a unit is a fair step: (to the number, and back).
SCALES = dict.fromkeys(NAMES, (np.exp, np.log)) | {"damping": (expit, logit), "ar_coefficient": (expit, logit)}
UNITS = {
    "prior_log_odds": 2,
    "log_odds_by_age": 3,
    "initial_offset": 0.5,
    "initial_slope": 0.15,
    "long_run_slope": 0.08,
}
for _name, _unit in UNITS.items():
    SCALES[_name] = (lambda x, unit=_unit: x * unit, lambda x, unit=_unit: x / unit)


@dataclass(frozen=True)
class TrainingSeries:
    """A stretch of counts, with a forecast to be judged after each of `origins` months."""

    kind: str
    weight: float
    counts: np.ndarray
    origins: range
    age: int = 0  # of the line, when the stretch begins


def repository(name):
    return name.partition(":")[0]


def is_main(name):
    return ":main:" in name


def has_ended(name, counts):
    """A release line is listed until three months after its last commit, and has no faults after that."""
    return not is_main(name) and not any(counts[-3:])


def learn(histories):
    """The models for these {series: counts}, by Adam on batches of examples of like length."""
    random = np.random.default_rng(0)
    examples = [example for example in (*real_examples(histories), *simulated_examples(random)) if example.origins]
    totals = Counter()
    for example in examples:
        totals[example.kind] += example.weight / SHARES[example.kind]
    examples.sort(key=lambda example: example.origins[-1])
    batches = [stack(part, totals) for part in np.array_split(np.array(examples), BATCHES)]

    start = np.array([SCALES[name][1](np.array(START[name], dtype=float)) for name in NAMES]).clip(-40, 40)
    free = np.ones_like(start)
    free[2:, 0] = 0
    point, speed, size = start.copy(), 0, 0
    order = np.concatenate([random.permutation(BATCHES) for _ in range(EPOCHS)])
    for done, batch in enumerate(order, 1):
        uphill = free * (gradient(point, *batches[batch], random.integers(12)) - PULL_TO_START * (point - start))
        speed, size = 0.9 * speed + 0.1 * uphill, 0.99 * size + 0.01 * uphill**2
        stride = speed / (1 - 0.9**done) / (np.sqrt(size / (1 - 0.99**done)) + 1e-4)
        point += STEP_SIZE * (1 - done / len(order)) * stride
        late = NAMES.index("long_run_slope")
        point[late] = np.minimum(point[late], 0)  # no rate grows for ever
    return models_at(point)


def real_examples(histories):
    siblings = Counter((repository(name), is_main(name)) for name in histories)
    for name, history in histories.items():
        counts = without_lead_in(np.array(history, dtype=float))
        weight = siblings[repository(name), is_main(name)] ** -0.5  # so that no one repository rules
        last = len(counts) - 3
        if not is_main(name):
            if has_ended(name, history):
                # Without the silence after a line's end, every run of zeros would seem to end in more faults.
                counts = np.append(counts, np.zeros(24))
                yield TrainingSeries("ended", weight, counts, range(last + 1, min(last + 12, 48) + 1))
            yield TrainingSeries("release", weight, counts, range(2, min(last, 48) + 1))
            continue
        yield TrainingSeries("young main", weight, counts, range(2, min(last, 36) + 1))
        for end in (end for end in (last, last - 60) if end >= MEMORY):
            age = max(end - 96, 0)
            yield TrainingSeries("main", weight, counts[age:], range(36, end - age + 1), age)


def simulated_examples(random):
    """Test campaigns, which repositories seldom show: most decay as the paper says, and some are steady or rise."""
    for number in range(200):
        decay = random.choice([random.uniform(0.03, 0.5), 0, -random.uniform(0, 0.08)], p=[0.75, 0.18, 0.07])
        months = int(min(36, 3.5 / max(decay, 0.01)))
        rates = 10 * 30 ** random.random() * np.exp(-decay * np.arange(months + 12))
        if number % 3 == 0:
            rates *= random.gamma(8, 1 / 8, len(rates))
        yield TrainingSeries("simulated", 1, random.poisson(rates).astype(float), range(3, months + 1))


def stack(examples, totals):
    """Counts and ages by [month, example]; outcomes and their weights by [horizon, month, example]."""
    counts = np.zeros((examples[-1].origins[-1], len(examples)))
    ages = np.arange(1, len(counts) + 1)[:, None] + [example.age for example in examples]
    outcomes, weights = np.zeros((2, len(HORIZONS), *counts.shape))
    for column, example in enumerate(examples):
        known = example.counts[: example.origins[-1]]
        counts[: len(known), column] = known
        # Busy months count for more, as they do in a line's total error.
        stakes = np.array([(known[:t][-6:].mean() + 0.5) ** 0.5 * (0.4 if t < 6 else 1) for t in example.origins])
        stakes *= example.weight / totals[example.kind] / stakes.sum()
        for row, (horizon, weight) in enumerate(HORIZONS.items()):
            for origin, stake in zip(example.origins, stakes, strict=True):
                if origin + horizon <= len(example.counts):
                    outcomes[row, origin - 1, column] = example.counts[origin : origin + horizon].sum()
                    weights[row, origin - 1, column] = stake * weight
    return counts, ages, outcomes, weights


def gradient(point, counts, ages, outcomes, weights, phase):
    """Of the log score. Models are filtered apart, so one nudged copy of them all serves each kind of number."""
    copies = point[:, None, :] + NUDGE * np.eye(len(NAMES), len(NAMES) + 1, 1)[:, :, None]
    models = models_at(copies[..., None])
    state, score, found = initial_state(models, counts[0]), 0, np.zeros_like(point)
    for month in range(1, len(counts)):
        state, expected = update(models, state, counts[month])
        score = discounted_score(score, expected, counts[month])
        for row, horizon in enumerate(HORIZONS):
            if (month + phase) % horizon or not weights[row, month].any():
                continue
            before = log_odds(models, score, ages[month])
            after = before + predictive_total(models, state, [1.0] * horizon).log_pmf(outcomes[row, month])
            change = softmax(after[0], 0) * (after[1:] - after[0]) - softmax(before[0], 0) * (before[1:] - before[0])
            found += horizon * change @ weights[row, month] / NUDGE
    return found


def models_at(point):
    return StateSpaceModels(**{name: SCALES[name][0](row) for name, row in zip(NAMES, point, strict=True)})
