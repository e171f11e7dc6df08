"""Fit the classifier's word weights on histories whose authors declare each commit's type.

    python training/classifier_weights.py CLONE [CLONE ...]

The declared type is the label, and is cut off the message before the model sees it.

The shipped weights come from the default branches of these GitHub repositories: angular/angular-cli,
angular/angular.js, angular/components, appium/appium, argoproj/argo-workflows, confluentinc/ksql, DataDog/dd-trace-py,
denoland/deno, dhis2/dhis2-core, dragonflydb/dragonfly, gravitee-io/gravitee-access-management, GreptimeTeam/greptimedb,
haproxy/haproxy, influxdata/telegraf, INRIA/spoon, intel/compute-runtime, Kong/kong, neos/flow-development-collection,
numpy/numpy, pola-rs/polars, scipy/scipy, siderolabs/talos, Slicer/Slicer, vaadin/flow, vitejs/vite and vuejs/core.
"""

import argparse
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, special

from harvester.counting.corrective import model
from harvester.counting.corrective.classifier import read_declaration
from harvester.counting.corrective.cues import find_body_cues, find_cues, find_opening
from harvester.counting.corrective.words import split_message, split_subject, stem

Feature = tuple[str, str]  # a place, and the stem or kind of cue found there
Example = tuple[set[Feature], bool]

# A word must be common in many projects, or it names a part of one and says nothing of repairs.
MIN_USES = 30
MIN_SHARE_OF_PROJECTS = 0.4
# Each project weighs at most this many commits, with repairs as this share, so that no house style prevails.
PROJECT_WEIGHT = 5000
REPAIR_SHARE = 0.3
WORD_PENALTY, CUE_PENALTY = 20.0, 0.5
SMALLEST_WEIGHT = 0.08
# HAProxy marks a repair "BUG/MINOR:", and any other change by its risk alone.
RISK_PREFIX = re.compile(r"^(?:MINOR|MEDIUM|MAJOR|REORG|OPTIM):")


def read_examples(clone: Path) -> Iterator[Example]:
    command = ["git", "-C", str(clone), "log", "--no-merges", "--no-show-signature", "-z", "--format=%B"]
    log = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.decode(errors="replace")
    seen = set()
    for text in log.split("\0"):
        message = split_message(text)
        declared = read_declaration(RISK_PREFIX.sub("feat:", message.subject))
        if declared is None or (shape := re.sub(r"\d+", "", declared.description)) in seen:
            continue
        seen.add(shape)
        features = extract_features(declared.description, message.body)
        # These two cues decide by themselves, and an author who has typed "fix:" seldom says "fix" again.
        if ("subject cue", "fix") not in features and ("subject cue", "cosmetic") not in features:
            yield features, declared.repair


def extract_features(subject: str, body: str) -> set[Feature]:
    """The words, and the cues too, so that a word's weight is only what it adds to the cues."""
    area, words = split_subject(subject)
    stems = [stem(word) for word in words]
    return {
        *(("opening", word) for word in stems[:1]),
        *(("subject", word) for word in stems),
        *(("subject cue", kind) for kind in find_cues(subject, [*area, *words]) | find_opening(words)),
        *(("body cue", kind) for kind in find_body_cues(body)),
    }


def choose_features(projects: list[list[Example]]) -> list[Feature]:
    uses, spread = Counter(), Counter()
    for examples in projects:
        counts = Counter(name for features, _ in examples for name in features)
        uses.update(counts)
        spread.update(counts.keys())
    return sorted(
        (place, word)
        for (place, word), count in uses.items()
        if count >= MIN_USES
        and spread[place, word] >= MIN_SHARE_OF_PROJECTS * len(projects)
        and (word.isalpha() or place.endswith("cue"))
    )


def weigh_examples(examples: list[Example]) -> np.ndarray:
    repair = np.array([label for _, label in examples])
    share = np.where(repair, REPAIR_SHARE / max(repair.sum(), 1), (1 - REPAIR_SHARE) / max((~repair).sum(), 1))
    return share * min(PROJECT_WEIGHT, 2 * len(examples))


def fit(projects: list[list[Example]]) -> dict[Feature, float]:
    """Logistic regression with a ridge penalty."""
    names = choose_features(projects)
    column = {name: index for index, name in enumerate(names)}
    examples = [example for project in projects for example in project]
    columns, row_ends = [], [0]
    for features, _ in examples:
        columns += sorted(column[name] for name in features if name in column)
        row_ends.append(len(columns))
    matrix = sparse.csr_array((np.ones(len(columns)), columns, row_ends), shape=(len(examples), len(names)))
    labels = np.array([label for _, label in examples], dtype=float)
    importance = np.concatenate([weigh_examples(project) for project in projects])
    penalty = np.array([CUE_PENALTY if place.endswith("cue") else WORD_PENALTY for place, _ in names])

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        bias, weights = point[0], point[1:]
        odds = matrix @ weights + bias
        error = importance * (special.expit(odds) - labels)
        value = importance @ (np.logaddexp(0, odds) - labels * odds) + penalty @ weights**2 / 2
        return value, np.r_[error.sum(), matrix.T @ error + penalty * weights]

    best = optimize.minimize(loss, np.zeros(len(names) + 1), jac=True, method="L-BFGS-B")
    if not best.success:
        raise SystemExit(f"The fit did not converge: {best.message}")
    return dict(zip(names, best.x[1:], strict=True))


def format_weights(weights: dict[Feature, float]) -> str:
    places = model.PLACES
    kept = {name: weight for name, weight in weights.items() if name[0] in places and abs(weight) >= SMALLEST_WEIGHT}
    lines = ["# Written by training/classifier_weights.py.", "\t".join(["# word", *places])]
    for word in sorted({word for _, word in kept}):
        lines.append("\t".join([word, *(f"{round(kept.get((place, word), 0), 2):g}" for place in places)]))
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", nargs="+", type=Path, metavar="CLONE")
    parser.add_argument("--output", type=Path, default=Path(model.__file__).with_name(model.WEIGHTS_FILE))
    arguments = parser.parse_args()
    projects = [list(read_examples(clone)) for clone in arguments.clones]
    for clone, examples in zip(arguments.clones, projects, strict=True):
        if not examples:
            parser.error(f"No commit in {clone} declares its type. Leave it out.")
    arguments.output.write_text(format_weights(fit(projects)), encoding="utf-8")
    print(f"Wrote {arguments.output} from {sum(map(len, projects)):,} commits of {len(projects)} projects.")


TINY = {"runs": ["{repository}"]}

if __name__ == "__main__":
    main()
