import random
import statistics

import pytest
from scipy.special import expit

from analytics.backports.evidence import asks_for_backport, backport_label, path_shape
from analytics.backports.history import LandedChange, Pick, ProjectHistory, ReleaseLine
from analytics.backports.ranking import Habits, Ranking, learned_prior
from analytics.backports.reasons import Reasons
from analytics.backports.regression import fit_weights

DAY = 86_400
OLD, NEW = ReleaseLine("1.x", 0, 200 * DAY), ReleaseLine("2.x", 200 * DAY, 200 * DAY)


def change(day, subject, taken_after=None, **facts):
    picks = {} if taken_after is None else {"1.x": Pick("c" * 40, (day + taken_after) * DAY)}
    inherited = frozenset(["2.x"] if day <= 200 else [])
    facts = {"message": subject, "product_paths": ("src/a.c",), "inherited_by": inherited} | facts
    return LandedChange(commit=f"{day} {subject}", time=day * DAY, subject=subject, picks=picks, **facts)


def ranked(changes, line=NEW):
    history = ProjectHistory(line, tuple({OLD, NEW} - {line}), tuple(changes))
    return Ranking(Habits(history), learned_prior())


@pytest.mark.parametrize(("liked", "other"), [("net", "gui"), ("gui", "net")])
def test_a_new_line_follows_the_habits_of_the_one_before(liked, other):
    past = [
        change(day, f"{liked}: adjust", 0) if day % 4 == 0 else change(day, f"{other}: adjust") for day in range(1, 200)
    ]
    first, second = change(210, f"{liked}: adjust"), change(210, f"{other}: adjust")
    ranking = ranked([*past, first, second])
    assert ranking.chance(first).now > 0.8
    assert ranking.chance(second).now < 0.2
    assert Reasons(ranking).of(first) == (f'Of 49 recent changes marked "{liked}", 49 were backported.',)


def test_chances_match_how_often_a_project_takes_a_change():
    draws = random.Random(1)
    past = [change(day, f"Fix it {n}", 0 if draws.random() < 0.3 else None) for day in range(1, 200) for n in "ab"]
    new = [change(day, "Fix it a") for day in range(201, 400, 10)]
    ranking = ranked([*past, *new])
    assert statistics.mean(ranking.chance(one).now for one in new) == pytest.approx(0.3, abs=0.1)


def test_being_passed_over_counts_for_less_where_picks_come_out_of_order():
    def odds_left(delay):
        past = [change(day, "Fix it", delay(day)) for day in range(1, 150)]
        chance = ranked([*past, waiting := change(140, "Fix that")], OLD).chance(waiting)
        return chance.now / (1 - chance.now) / (chance.on_landing / (1 - chance.on_landing))

    assert odds_left(lambda day: 0) < 0.05
    assert odds_left(lambda day: 40 * (day % 2 and day < 110)) > 0.3


def test_the_regression_recovers_weights_and_keeps_those_that_it_has_no_evidence_on():
    draws = random.Random(2)
    rows = [{"level": 1.0, "x": draws.gauss(0, 1)} for _ in range(4000)]
    outcomes = [draws.random() < expit(2 * row["x"] - 1) for row in rows]
    weights = fit_weights(rows, outcomes, [1] * len(rows), {"x": -1, "unseen": 3}, lambda name: 2)
    assert weights == pytest.approx({"level": -1, "x": 2, "unseen": 3}, abs=0.15)


@pytest.mark.parametrize(
    ("body", "asks"),
    [
        ("Cc: stable@vger.example", True),
        ("CC: mesa-stable", True),
        ("This must be backported to 2.8.", True),
        ("Backport-to: none", False),
        ("Cc: someone@example.com", False),
        ("It makes the sort stable.", False),
    ],
)
def test_a_message_can_ask_for_a_backport(body, asks):
    assert bool(asks_for_backport(change(1, "Fix", message=f"Fix\n\n{body}"))) is asks


@pytest.mark.parametrize(
    ("label", "asks"),
    [("backport 1.x", True), ("needs-backport", True), ("backport 2.x", False), ("no-backport", False)],
)
def test_a_label_asks_for_this_line_or_for_any(label, asks):
    assert bool(backport_label(change(1, "Fix", labels=(label,)), OLD)) is asks


def test_fragments_of_one_type_share_a_shape():
    assert path_shape("changelog/12.bugfix.rst") == path_shape("changelog/345.bugfix.rst") == "changelog/*.bugfix.rst"
