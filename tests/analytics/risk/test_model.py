from dataclasses import fields

import numpy as np
import pytest

from analytics.risk.evidence import LandedChange, gather_evidence
from analytics.risk.model import ProjectRisk, learned_model
from tests.support.risky_projects import START, history_of, landed, simulate


def chances(history):
    return ProjectRisk(history, learned_model()).chances(np.arange(len(history.changes)))


def features_between(history, first, last):
    return (history.is_repair == 0) & (history.days >= START + first) & (history.days < START + last)


def test_the_shipped_model_weighs_all_the_evidence_and_none_of_it_is_a_person():
    assert list(learned_model().weights) == list(gather_evidence(history_of(landed("a", 0))))
    assert not {"author", "committer"} & {field.name for field in fields(LandedChange)}


@pytest.mark.parametrize("seed", range(4))
def test_a_chance_does_not_move_when_later_history_arrives(seed):
    whole = simulate(seed, 900)
    cut = np.random.default_rng(seed).integers(1, len(whole.changes))
    assert chances(history_of(*whole.changes[:cut])) == pytest.approx(chances(whole)[:cut], abs=1e-9)


@pytest.mark.parametrize("odds", [0.03, 0.8])
def test_the_level_is_learned_from_the_project(odds):
    history = simulate(1, 2200, lambda day, path: odds)
    settled = features_between(history, 700, 1800)
    assert chances(history)[settled].mean() == pytest.approx(
        np.isfinite(history.first_repaired[settled]).mean(), rel=0.15, abs=0.02
    )


def test_the_level_is_learned_before_any_year_has_passed():
    calm, troubled = (simulate(2, 200, lambda day, path, odds=odds: odds) for odds in (0.02, 1.5))
    means = [chances(history)[features_between(history, 150, 200)].mean() for history in (calm, troubled)]
    assert means[1] > 2.5 * means[0]


def test_the_level_follows_a_project_that_improves():
    history = simulate(3, 3000, lambda day, path: 0.6 if day < 1000 else 0.05)
    before, after = (chances(history)[features_between(history, day - 200, day)].mean() for day in (1000, 3000))
    assert after < before / 2


def test_code_in_a_file_that_often_needs_repair_is_riskier_and_stays_so_when_renamed():
    past = simulate(4, 1000, lambda day, path: 1.0 if path == "src/part0.c" else 0.05).changes
    new = [landed(path, 1001, {path: 30}) for path in ("src/part0.c", "src/renamed.c", "src/part1.c")]
    troubled, _, calm = chances(history_of(*past, *new))[-3:]
    _, renamed, _ = chances(history_of(*past, *new, renamed={"src/part0.c": "src/renamed.c"}))[-3:]
    assert min(troubled, renamed) > 2 * calm


def test_more_lines_are_riskier_and_none_is_least():
    sizes = [{}, *({"src/app.c": lines} for lines in (1, 10, 100, 1000))]
    found = [chances(history_of(landed("a", 0, lines)))[0] for lines in sizes]
    assert 0 < found[0] < found[1] < found[2] < found[3] < found[4] < 1


def test_a_repair_after_the_first_year_is_not_what_the_chance_is_of():
    history = history_of(landed("a", 0), landed("b", 1), landed("c", 365, origin="a"), landed("d", 367, origin="b"))
    assert np.isfinite(history.first_repaired).tolist() == [True, False, False, False]
