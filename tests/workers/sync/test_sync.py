"""The whole command, from tracker to comment."""

import subprocess
from contextlib import closing

import pytest
from sqlalchemy import select

from config.loading import load_settings
from tests.support.cli import run
from tests.support.sites import days_ago, month
from workers.store import tables
from workers.store.database import open_database
from workers.store.lock import ProjectBusyError, hold_lock
from workers.sync.context import Context
from workers.sync.steps import STEPS


def test_a_milestone_gets_one_of_everything_and_a_second_sync_writes_nothing(site):
    milestone = site.repo.add_milestone("1.0")
    scopes = site.sync()
    issue, comment, verdict = site.published(milestone)
    assert (verdict, issue.is_open) == ("converging", True)
    assert scopes["1.0"]["comment"] in comment.body
    scanned = run("scan", site.git, "--format", "json").json
    same = ("counts", "jm", "forecast", "verdict", "tally")
    assert [scopes["main"]["report"][key] for key in same] == [scanned[key] for key in same]
    site.sync()
    assert site.forge.writes == []


def test_news_edits_the_comment_and_swaps_the_label_and_peoples_things_stay(site):
    milestone = site.repo.add_milestone("1.0", description="Ship it")
    site.configure(milestones={"description_block": True})
    site.sync()
    issue, comment, _ = site.published(milestone)
    theirs = site.repo.add_comment(issue, comment.body)  # with a copy of the marker
    site.repo.update(issue, labels=[*issue.labels, "mine"])
    milestone.description += "\n\nSoon"
    before = comment.body
    site.git.load([(f"{month(-1)}-28", "Fix a flood", "src/app.py")] * 300)
    verdict = site.sync()["1.0"]["report"]["verdict"]
    assert verdict != "converging"
    assert site.published(milestone) == (issue, comment, verdict)
    assert "changes counted went from 117 to 417" in comment.body.lower()
    assert (theirs.body, "mine" in issue.labels) == (before, True)
    assert (milestone.description[:7], milestone.description[-4:]) == ("Ship it", "Soon")
    assert milestone.description.count("Forecast") == 1


def test_a_lost_database_or_a_deleted_comment_leaves_one_of_everything(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.sync()
    issue, comment, _ = site.published(milestone)
    site.repo.add_comment(issue, "Thanks")
    site.repo.update(issue, labels=[*issue.labels, "mine"])
    site.lose_database()
    site.sync()
    assert site.forge.writes == []
    site.repo.delete_comment(issue, comment)
    site.sync()
    assert site.published(milestone)[1].body == comment.body
    assert (issue.comments[0].body, issue.labels[-1]) == ("Thanks", "mine")


@pytest.mark.parametrize(("tracker", "publish", "options"), [("github", False, ()), ("gitlab", True, ("--dry-run",))])
def test_without_publishing_it_prints_what_it_would_write(young_site, publish, options):
    young_site.repo.add_milestone("1.0 \x1b[31m")
    young_site.configure(publish=publish)
    result = young_site.run("sync", *options)
    assert (result.code, young_site.forge.writes) == (0, [])
    assert "Would: open the issue" in result.out
    assert "### Reliability of 1.0" in result.out
    assert "publish = true" in result.out
    assert "\x1b" not in result.out


def test_an_unchanged_project_with_ten_milestones_costs_six_requests(young_site):
    for number in range(10):
        young_site.repo.add_milestone(f"1.{number}")
    young_site.repo.fill(issues=5, requests=5)
    young_site.sync()
    young_site.sync()
    assert len(young_site.forge.log) <= 6


def test_the_issue_closes_with_its_milestone_and_the_filter_leaves_others_alone(young_site):
    site = young_site
    first, second, backlog = (site.repo.add_milestone(title) for title in ("v1", "v2", "Backlog"))
    site.configure(milestones={"include": ["v*"]})
    assert list(site.sync()) == ["main", "v1", "v2"]
    first.is_open = False
    site.configure(milestones={"include": ["v*"], "exclude": ["v2"]})
    assert site.sync()["v1"]["writes"] == ["close the issue"]
    assert [site.published(milestone)[0].is_open for milestone in (first, second)] == [False, True]
    assert site.repo.tracking_issues(backlog) == []


def test_a_private_repository_is_cloned_and_its_token_is_nowhere_to_be_found(young_site, monkeypatch, caplog):
    site, commands, start = young_site, [], subprocess.Popen.__init__

    def spy(process, arguments, *more, **options):
        commands.append(arguments)
        start(process, arguments, *more, **options)

    monkeypatch.setattr(subprocess.Popen, "__init__", spy)
    caplog.set_level("DEBUG")
    site.repo.add_milestone("1.0")
    site.configure(git_url=None)
    results = [site.run("sync"), site.run("doctor")]
    for status in (401, 403, 404, 429, 500):
        site.forge.fail(status, times=None, headers={"Retry-After": 9000})
        results += [site.run("sync"), site.run("doctor")]
        site.forge.recover()
    site.repo.git = None
    results += [site.run("sync"), site.run("doctor")]
    assert [result.code for result in results] == [0, 0] + [1] * 12
    assert "Cannot reach the repository" in results[-2].err
    assert any("clone" in command for command in commands)
    assert site.forge.token not in f"{results} {commands} {caplog.text}"
    files = [file for file in site.data.rglob("*") if file.is_file()]
    assert {"config", "faultcast.db"} <= {file.name for file in files}
    assert [file for file in files if site.forge.token.encode() in file.read_bytes()] == []


@pytest.mark.parametrize("tracker", ["github"])
def test_an_app_clones_and_publishes_and_knows_its_own_work_without_a_database(young_site, tmp_path):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.configure(git_url=None, token_file=None, **site.forge.app_settings(tmp_path))
    site.forge.bot = site.forge.app_bot
    site.sync()
    site.lose_database()
    site.sync()
    assert (site.published(milestone)[2], site.forge.writes) == ("too-early", [])


@pytest.mark.parametrize("tracker", ["gitlab"])
def test_the_steps_run_apart_on_postgresql_with_no_shared_disk(site, postgres_url, tmp_path):
    milestone = site.repo.add_milestone("1.0 \0", due=days_ago(-90))
    site.repo.add_issue("Odd \0 \ud83d", labels=["bug"], number=2**40)
    site.configure({"database_url": postgres_url}, git_url=None)
    settings = load_settings(site.config)
    with closing(open_database(settings)) as database:
        for name in [*reversed(STEPS), *(name for name in STEPS for _ in range(2))]:  # out of order, and repeated
            STEPS[name](Context(settings.model_copy(update={"data_dir": tmp_path / name}), database), "widget")
        with hold_lock(database, "widget", seconds=3600), pytest.raises(ProjectBusyError):
            STEPS["fit"](Context(settings, database), "widget")
        with database.read() as connection:
            state = connection.execute(select(tables.projects)).one()
            written = connection.execute(select(tables.publications)).one()
            published = connection.scalars(select(tables.assessments.c.published_at).order_by("id")).all()
    issue, comment, verdict = site.published(milestone)
    assert (written.issue, written.comment, verdict) == (issue.number, comment.id, "converging")
    assert (state.step, state.last_error, bool(state.last_success_at), bool(state.quota_limit)) == (None, None, 1, 1)
    assert [bool(time) for time in published] == [False, True]
    assert [name for name in STEPS if (tmp_path / name).exists()] == ["harvest", "trace"]
