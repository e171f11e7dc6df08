"""Do the stated chances of a target come true 3, 6 and 12 months ahead, on real lines?

usage: python training/target_dates.py TABLE.csv ...

Tables hold `series,month,faults`; monthly_history.py makes them. Repositories are dealt into three folds. Each fold is
forecast by state-space models, and a mean life, learned on the other two. Every line is cut each quarter, and is asked
about several targets wherever it is then converging.

The mean count of the six months around a date stands for the true rate. The manual's figures come from monthly.csv and
a table of Open vSwitch, rdma-core, Redmine, Phoenix, grpc-go, Fastify, libuv, Preact, Sidekiq, Twig, etcd,
jackson-core, Hibernate Validator, libgit2, Spring Framework and runc.
"""

import argparse

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from analytics.assessment.outlook import target_holds
from analytics.assessment.results import Count, Verdict
from analytics.assessment.series import Series
from analytics.assessment.verdict import FEWEST_PERIODS, judge
from analytics.forecasting.counts.end_of_life import MEAN_LIFE, OLDEST, with_end_of_life
from analytics.forecasting.counts.posterior import infer
from analytics.forecasting.counts.simulation import simulate_paths
from config.target import Target
from training.forecast_learning import has_ended, is_main, learn, repository
from training.forecast_priors import FOLDS, read_histories

HORIZONS, RATES, REMAINDERS = (3, 6, 12), (0.5, 1, 2, 5, 10, 20), (0, 5, 20, 50)
AROUND = 3  # a rate cannot be seen, so the mean count of so many months on each side stands for it
BINS = (0, 0.3, 0.5, 0.7, 0.9, 1)


def questions(name, counts, models, remainders):
    """A row for each cut, target and horizon whose outcome is known."""
    ended = has_ended(name, counts)
    remainders = remainders if ended else ()
    known = counts + [0] * (max(HORIZONS) + AROUND) * ended
    for cut in range(FEWEST_PERIODS, len(counts) - 2 if is_main(name) else min(len(counts) - 2, OLDEST), 3):
        if judge(Series(counts=tuple(Count("", faults) for faults in counts[:cut]))).verdict is not Verdict.CONVERGING:
            continue
        posterior = infer(counts[:cut], None, models)
        likely = posterior.paper_if_likely()
        paths = simulate_paths(likely) if remainders else simulate_paths(likely, max(HORIZONS) + AROUND)
        about = {"repository": repository(name), "may_end": not (is_main(name) or posterior.follows_paper)}
        for months in (months for months in HORIZONS if cut + months + AROUND <= len(known)):
            seen = np.mean(known[cut + months - AROUND : cut + months + AROUND])
            simulated = (paths.found[months + AROUND] - paths.found[months - AROUND]) / (2 * AROUND)
            # A limit far from the present rate would be too easy a question.
            for rate in (rate for rate in RATES if posterior.rate / 10 <= rate <= 4 * posterior.rate):
                yield about | {
                    "kind": "main lines, rate" if is_main(name) else "release lines, rate",
                    "months": months,
                    "plain": target_holds(paths, Target(rate=rate))[months].mean(),
                    "of_counts": np.mean(simulated <= rate),
                    "true": seen <= rate,
                }
            for most in remainders if np.isfinite(np.median(paths.totals)) else ():
                yield about | {
                    "kind": "ended release lines, remaining",
                    "months": months,
                    "plain": target_holds(paths, Target(remaining=most))[months].mean(),
                    "true": sum(known[cut + months :]) <= most,
                }


def ask(histories, models, remainders=()):
    return pd.DataFrame(row for line in histories.items() for row in questions(*line, models, remainders))


def learn_mean_life(rows):
    """By the log score of the chance that the counts themselves meet the limit, which is just what was seen."""
    rows = rows[rows.may_end & (rows.kind == "release lines, rate")]
    weights = rows.groupby("repository").true.transform("size") ** -0.5  # so that no one repository rules

    def loss(log_life):
        chances = with_end_of_life(rows.of_counts, rows.months, np.exp(log_life)).clip(0.005, 0.995)
        return -weights @ np.log(chances.where(rows.true, 1 - chances))

    return float(np.exp(minimize_scalar(loss, bounds=(1, 8)).x))


def held_out(histories):
    repositories, parts = list(dict.fromkeys(map(repository, histories))), []
    for fold in range(FOLDS):
        left_out = {name: c for name, c in histories.items() if repository(name) in repositories[fold::FOLDS]}
        others = {name: counts for name, counts in histories.items() if name not in left_out}
        models = learn(others)
        life = learn_mean_life(ask({name: c for name, c in others.items() if not is_main(name)}, models))
        rows = ask(left_out, models, REMAINDERS)
        parts.append(rows.assign(stated=rows.plain.mask(rows.may_end, with_end_of_life(rows.plain, rows.months, life))))
        print(f"Fold {fold + 1}: a mean life of {life:.0f} months", flush=True)
    return pd.concat(parts, ignore_index=True)


def report(rows):
    for kind, of_kind in rows.groupby("kind"):
        print(f"\n{kind}, {of_kind.repository.nunique()} repositories. Stated chance → share true (questions)")
        for months, asked in of_kind.groupby("months"):
            for column, label in (("plain", "without end of life"), ("stated", "as stated")):
                bins = asked.groupby(pd.cut(asked[column], BINS, include_lowest=True), observed=True)
                cells = "  ".join(f"{b[column].mean():.2f}→{b.true.mean():.2f} ({len(b)})" for _, b in bins)
                gap = sum(abs((b[column] - b.true).sum()) for _, b in bins) / len(asked)
                print(
                    f"  {months:2} months, {label:19}  all {asked[column].mean():.2f}→{asked.true.mean():.2f}"
                    f"  mean gap {gap:.3f}  Brier {((asked[column] - asked.true) ** 2).mean():.3f}  {cells}"
                )


TINY = {
    "runs": ["{monthly}"],
    "set": {
        "training.forecast_learning.EPOCHS": 1,
        "training.forecast_learning.BATCHES": 2,
        "HORIZONS": (3,),
        "FOLDS": 2,
    },
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+")
    everything = {name: c for table in parser.parse_args().tables for name, c in read_histories(table).items()}
    answers = held_out(everything)
    report(answers)
    print(
        f"\nAll the folds together give a mean life of {learn_mean_life(answers):.0f} months; {MEAN_LIFE:g} is in use"
    )
