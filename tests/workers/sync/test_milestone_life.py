"""What the bot says through a milestone's whole life. Run it with -s to read every comment."""

import re

import pytest
from sqlalchemy import create_engine, text

from tests.support.sites import days_ago, month

pytestmark = pytest.mark.parametrize("tracker", ["github"])


def read(site, milestone, stage=""):
    """Return the comment above its folds and the due date's label, after the checks that every comment must pass."""
    issue, comment, _ = site.published(milestone)
    print(f"\n======== {stage}\n{comment.body}")
    top = comment.body.partition("<details>")[0].replace("\u200b", "").replace("\\#", "#")
    assert 1 <= comment.body.count("<details>") <= 2
    assert len(re.sub(r"\(http\S+\)|<!--.*", "", top).split()) < 240
    assert not re.search(r"more than 5 years|\(0 to 0\)|\bNone\b|\b1 (bug|issue|blocker)s|\(ready\)", top)
    assert not re.search("[0-9a-f]{6}\u200b", comment.body)
    assert str(site.folder) not in comment.body
    labels = [label.removeprefix("due date: ") for label in issue.labels if label.startswith("due date: ")]
    return top, labels[0] if labels else None


def add(site, milestone, title, *labels, opened=3, closed=None):
    closed_at = None if closed is None else days_ago(closed)
    return site.repo.add_issue(
        title, labels=[*labels], milestone=milestone, opened_at=days_ago(opened), closed_at=closed_at
    )


def latent_figure(comment):
    return re.search(r"\*\*[^*]*in today's code[^*]*\*\*", comment)[0]


def test_a_milestone_from_empty_to_overdue_to_closed(site):
    earlier = site.repo.add_milestone("1.0", is_open=False)
    for number in range(30):
        add(
            site,
            earlier,
            "Old",
            "bug" if number % 3 else "enhancement",
            opened=200 - 4 * number,
            closed=194 - 4 * number,
        )
    milestone = site.repo.add_milestone("2.0")

    def stage(name):
        site.sync()
        return read(site, milestone, name)

    comment, label = stage("empty")
    assert ("Nothing has been planned for it yet." in comment, label) == (True, None)
    latent = latent_figure(comment)

    milestone.due = days_ago(-14)
    comment, label = stage("empty, with a date")
    assert ("The due date went from none to" in comment, label) == (True, None)

    features = [add(site, milestone, f"Feature {number}", "enhancement") for number in range(25)]
    comment, label = stage("25 features")
    assert re.search(r"is unlikely to be clear.*No bug is open, but 25 other issues are\. For the bugs alone", comment)
    assert label == "unlikely"

    typo = add(site, milestone, "Typo in the help", "bug", opened=90)
    hole = add(site, milestone, "Token leaks into the log", "bug", "security", opened=1)
    blocker = add(site, milestone, "Crash on start", "bug", "blocker")
    stray = add(site, None, "Data is lost on upgrade", "bug", "blocker")
    for feature in features[:22]:
        site.repo.close(feature)
    comment, _ = stage("bugs, and a blocker with no milestone")
    opening, _, steps = comment.partition("What to do")
    assert re.search(
        "3 bugs and 3 other issues are open, 1 of them a blocker.*1 open blocker has no milestone", opening
    )
    assert re.search(
        rf"blocker: \[#{blocker.number}\].*security issue: \[#{hole.number}\].*\[#{stray.number}\]", steps, re.S
    )
    deferred = re.search(r"Deferring.*", steps)[0]
    assert (f"#{typo.number}" in deferred, f"#{hole.number}" in deferred) == (True, False)
    assert re.findall(r"Crash on|Token leaks|Typo in", site.published(milestone)[1].body) == ["Crash on", "Token leaks"]
    chance = int(re.search(r"(\d+)% chance", comment)[1])

    for issue in (hole, blocker, stray, *features[22:]):
        site.repo.close(issue)
    comment, _ = stage("most are closed")
    assert int(re.search(r"(\d+)% chance", comment)[1]) > chance
    assert (latent_figure(comment), "has no milestone" in comment) == (latent, False)

    flood = [add(site, milestone, f"Bug {number}", "bug", opened=0) for number in range(149)]
    comment, label = stage("150 bugs")
    assert ("150 bugs are open" in comment, latent_figure(comment), label) == (True, latent, "unlikely")
    assert "145 more are open." in site.published(milestone)[1].body

    for issue in flood:
        site.repo.update(issue, milestone=None)
    milestone.due = days_ago(0)
    comment, label = stage("due today")
    assert ("2.0 is due today, and is not clear." in comment, label) == (True, "unlikely")

    milestone.due = days_ago(5)
    comment, label = stage("overdue")
    assert ("1 bug is still open" in comment, "% chance" in comment, label) == (
        True,
        False,
        "unlikely",
    )
    assert "Set a new due date" in comment

    site.repo.close(typo)
    comment, label = stage("done")
    assert ("2.0 has no open bugs, and was due on" in comment, label) == (True, "likely")
    assert "Close the milestone" in comment

    milestone.is_open = False
    assert stage("closed")[0] == comment
    assert not site.published(milestone)[0].is_open


def test_a_patch_milestone_gets_its_lines_answers_and_never_the_main_lines(site):
    site.git.git("branch", "1.0.x", "HEAD~12")
    site.git.fill([2], start=month(-1), branch="1.0.x", path="src/other.py")
    milestones = {name: site.repo.add_milestone(name) for name in ("1.0.1", "0.9.4", "1.1.0")}
    for milestone in milestones.values():
        add(site, milestone, "Crash", "bug")
    site.configure(release_line=[{"name": "1.0.x", "ref": "1.0.x", "not": ["main"]}])
    reports = {name: scope["report"] for name, scope in site.sync().items()}
    assert [reports[name]["latent"] for name in milestones] == [None, None, reports["main"]["latent"]]
    assert reports["1.0.1"]["counts"] == reports["1.0.x"]["counts"]
    on_line, unplaced, feature = (read(site, milestone, name)[0] for name, milestone in milestones.items())
    assert re.search(r"1\.0\.x lacks.*latent faults: 1\.0\.1 ships from 1\.0\.x.*On 1\.0\.x, ", on_line, re.S)
    assert "latent faults: 0.9.4 is a patch release" in unplaced
    assert latent_figure(feature)


@pytest.mark.parametrize("convention", ["paper", "issues"])
def test_a_new_bug_edits_one_comment_and_stores_no_report_for_the_others(site, convention):
    milestones = [site.repo.add_milestone(f"{number}.0", due=days_ago(-20 * number)) for number in range(1, 5)]
    for place, milestone in enumerate(milestones * 3):
        add(site, milestone, "Crash", "bug", opened=30 + place, closed=20 if place < 4 else None)
    site.configure(rules={"convention": convention})
    site.sync()

    def stored():
        engine = create_engine(f"sqlite:///{next(site.data.glob('*.db'))}")
        with engine.connect() as connection:
            query = "SELECT name, report FROM assessments JOIN scopes ON scopes.id = scope_id WHERE kind = 'milestone'"
            rows = set(connection.execute(text(query)))
        engine.dispose()
        return rows

    before = stored()
    add(site, milestones[0], "Another crash", "bug", opened=0)
    site.sync()
    assert (len(site.forge.writes), [name for name, _ in stored() ^ before]) == (1, ["1.0"])

    add(site, milestones[1], "A third crash", "bug", opened=0)
    site.lose_database()
    site.sync()
    assert len(site.forge.writes) == 1
