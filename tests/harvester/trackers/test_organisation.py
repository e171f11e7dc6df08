"""One look at a whole organisation tells which of its repositories to ask further."""

from contextlib import closing

import pytest

from config.settings import Organisation
from harvester.trackers.connecting import connect_organisation
from harvester.trackers.organisation import News
from harvester.trackers.throttle import Budget
from tests.support.forges.fixtures import only


class Watcher:
    def __init__(self, forge, **keys):
        self.forge, self.keys, self.last, self.budget = forge, keys, None, Budget()

    def look(self):
        self.forge.log.clear()
        with closing(connect_organisation(Organisation(**self.forge.organisation(**self.keys)), self.budget)) as reader:
            self.last, news = reader.survey(self.last)
        return news


@pytest.fixture
def repos(forge):
    return [forge.add_repository(f"acme/p{number}") for number in range(5)]


def check_each_kind_of_change(watcher, repos):
    issue = repos[0].add_issue()
    assert [watcher.look(), watcher.look()] == [None, News()]
    repos[0].close(issue)  # within the same second
    repos[1].add_request()
    repos[2].frozen_push = watcher.forge.now() - 86_400
    repos[3].rename("acme/renamed")
    assert watcher.look() == News(on_tracker={repos[n].id for n in (0, 1, 3)}, in_git={repos[2].id})
    assert watcher.look() == News()
    assert {call.status for call in watcher.forge.log} == {304}


def test_each_kind_of_change_is_reported_once(forge, repos):
    check_each_kind_of_change(Watcher(forge), repos)


@only("github")
def test_an_app_searches_instead(forge, repos, tmp_path):
    check_each_kind_of_change(Watcher(forge, **forge.app_settings(tmp_path)), repos)


def test_without_a_feed_the_news_is_unknown(forge, repos):
    watcher = Watcher(forge)
    watcher.look()
    forge.has_feed = False
    assert [watcher.look(), len(watcher.last.repositories)] == [None, 5]
    forge.has_feed = True
    assert [watcher.look(), watcher.look()] == [None, News()]


@only("gitlab")
def test_a_project_that_was_active_within_the_hour_may_hide_a_push(forge, repos):
    watcher, repos[0].frozen_push = Watcher(forge), forge.now() - 1800
    watcher.look()
    forge.advance(3600)
    assert [watcher.look(), watcher.look()] == [News(in_git={repos[0].id}), News()]


@only("gitlab")
def test_a_milestone_concerns_its_project_or_the_whole_group(forge, repos):
    watcher = Watcher(forge)
    watcher.look()
    repos[0].add_milestone("1.0")
    assert watcher.look() == News(on_tracker={repos[0].id})
    repos[0].add_milestone("Spring", group=True)
    assert [watcher.look(), watcher.look()] == [None, News()]


@pytest.mark.parametrize(("page_limit", "sends_etags"), [(100, True), (4, False)])
def test_a_repository_beyond_a_full_last_page_is_found(forge, page_limit, sends_etags):
    forge.page_limit, forge.sends_etags, watcher = page_limit, sends_etags, Watcher(forge)
    for number in range(2 * page_limit):
        forge.add_repository(f"acme/p{number}")
    assert [watcher.look(), watcher.look()] == [None, News()]
    newcomer = forge.add_repository("acme/newcomer")
    assert watcher.look() == News(on_tracker={newcomer.id})
