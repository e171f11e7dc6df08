import runpy

from tests.support.shared import ROOT


def test_training_learns_words_from_declared_types_and_never_the_types(repo):
    trainer = runpy.run_path(str(ROOT / "training" / "classifier_weights.py"))
    for message in ("fix(ui): tame the wobble", "feat: offer a theme", "Undeclared wobble", "docs: fix typo"):
        repo.commit(message, "2025-01-01")
    examples = list(trainer["read_examples"](repo.path))
    assert sorted(label for _, label in examples) == [False, True]

    rows = trainer["format_weights"](trainer["fit"]([examples * 100])).splitlines()[2:]
    weights = {word: float(weight) for word, _, weight in map(str.split, rows)}
    assert weights["wobbl"] > 0 > weights["them"]
    assert not {"fix", "feat", "ui"} & weights.keys()
