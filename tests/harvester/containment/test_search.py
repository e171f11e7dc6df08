from datetime import timedelta

import pytest

from harvester.containment import Answer, Evidence, containment
from harvester.git.repository import open_repository
from tests.support.stable_lines import Product

YES, NO, UNSURE = Answer
TITLE = "Fix an overrun in the tax loop"


@pytest.fixture
def product(repo):
    """`main` and `1.x` have parted, and `main` is checked out."""
    product = Product(repo)
    for name in ("start", "tax", "fee"):
        product.feature(name)
    product.tag("v1.0.0")
    product.switch("1.x", "main")
    product.feature("stable")
    product.switch("main")
    return product


@pytest.fixture
def ask(repo, tmp_path):
    def ask(*change, ref="1.x", until=None):
        [found] = containment(open_repository(str(repo), tmp_path / "cache"), ["main", ref], [change], until)
        return found[ref].answer, found[ref].evidence

    return ask


def test_a_ref_holds_its_ancestors_and_lacks_what_came_later(product, ask):
    repair = product.repair("tax")
    assert ask(repair, ref="main") == (YES, Evidence.ANCESTRY)
    assert ask(repair) == ask(repair, ref="v1.0.0") == (NO, Evidence.ABSENT)
    assert ask(product.repo.git("rev-list", "--max-parents=0", "main")) == (YES, Evidence.ANCESTRY)


def test_a_pick_counts_in_both_directions_and_between_lines(product, ask):
    repair = product.repair("tax")
    product.switch("1.x")
    pick = product.pick(repair)
    product.switch("0.x", "v1.0.0")
    product.repair("tax", f"Adapted\n\n[ Upstream commit {repair} ]", "i + 1 <= count")
    assert ask(repair) == ask(repair, ref="0.x") == ask(pick, ref="0.x") == (YES, Evidence.TRAILER)
    assert ask(pick, ref="main")[0] is YES


def test_a_pick_that_gives_two_branches_the_same_tree_is_in_both(product, ask):
    product.switch("2.x", "main")
    repair = product.repair("tax")
    product.switch("main")
    pick = product.pick(repair)
    assert ask(pick, ref="2.x")[0] is YES
    assert ask(repair, ref="main") == (YES, Evidence.TRAILER)


def test_a_late_backport_finds_its_original(product, ask):
    product.repair("tax", f"{TITLE} (#12)")
    product.day += timedelta(days=100)
    product.switch("1.x")
    backport = product.repair("tax", f"{TITLE} (#12) (#15)", "i + 1 <= count")
    assert ask(backport, ref="main") == (YES, Evidence.REQUEST)


def test_the_same_edit_counts_under_any_subject_even_once_it_is_rewritten(product, ask):
    repair = product.repair("tax")
    product.switch("1.x")
    product.repair("tax", "Stop early")
    product.edit("tax", "i < count", "count > i")
    product.commit("Tidy")
    assert ask(repair) == (YES, Evidence.SAME_EDIT)


def test_a_small_edit_in_another_function_is_another_edit(product, ask):
    product.write("src/two.c", "int one()\n{\n    check(a);\n}\nint two()\n{\n    check(a);\n}\n")
    product.switch("2.x", product.commit("Add two"))
    product.write("src/two.c", "int one()\n{\n    check(a);\n}\nint two()\n{\n    check(b);\n}\n")
    product.commit("Mend the second")
    product.switch("main")
    product.edit("two", "check(a)", "check(b)")
    assert ask(product.commit("Mend the first"), ref="2.x") == (NO, Evidence.ABSENT)


@pytest.mark.parametrize(
    ("message", "evidence"),
    [
        (f"{TITLE} [Backport 1.x] (#15)", Evidence.SUBJECT),
        (f"[1.x] {TITLE}", Evidence.SUBJECT),
        (f"{TITLE} (#12) (#15)", Evidence.REQUEST),
        ("Stop one short (#15)\n\nBackport of #12.", Evidence.REQUEST),
        (f"v1.0.1 (#20)\n\n* {TITLE} (#12)\n\n* Bump the version", Evidence.QUOTED),
        ("Cherry-picks for 1.0.1 (#20)\n\nIncludes the following:\n\n- #11\n- #12", Evidence.QUOTED),
    ],
)
def test_an_adapted_backport_is_known_by_its_message(product, ask, message, evidence):
    repair = product.repair("tax", f"{TITLE} (#12)")
    product.switch("1.x")
    product.repair("tax", message, "i + 1 <= count")
    assert ask(repair) == (YES, evidence)


def test_a_changelog_that_lists_a_change_does_not_bring_it(product, ask):
    repair = product.repair("tax", f"{TITLE} (#12)")
    product.switch("1.x")
    product.write("CHANGES.md", "Not yet\n")
    product.commit(f"List what is to backport\n\n* {TITLE} (#12)")
    assert ask(repair) == (NO, Evidence.ABSENT)


def test_a_subject_alone_leaves_doubt_and_loses_to_a_trailer(product, ask):
    first = product.repair("tax", TITLE)
    product.edit("tax", "rounded", "floored")
    second = product.commit(TITLE)
    elsewhere = product.repair("fee", TITLE)
    product.switch("1.x")
    product.pick(first)
    assert ask(second) == ask(elsewhere) == (NO, Evidence.ABSENT)
    product.edit("tax", "start_of", "first_of")
    product.commit(TITLE)
    assert ask(second) == (UNSURE, Evidence.SUBJECT)


def test_the_code_may_come_in_several_commits_or_within_a_larger_one(product, ask):
    product.edit("tax", "rounded", "floored")
    squash = product.repair("tax")
    other = product.repair("fee")
    product.switch("1.x")
    product.edit("fee", "i <= count", "i < count")
    product.repair("tax", "Sundries")
    assert (ask(other), ask(squash)[0]) == ((YES, Evidence.CODE), NO)
    product.edit("tax", "rounded", "floored")
    product.commit("Address review")
    assert ask(squash) == (YES, Evidence.CODE)


def test_reverts_and_reverts_of_reverts_are_followed_on_each_branch(product, ask):
    repair = product.repair("tax")
    product.switch("1.x")
    revert = product.revert(product.pick(repair))
    assert (ask(repair), ask(repair, ref="main")) == ((NO, Evidence.REVERTED), (YES, Evidence.ANCESTRY))
    again = product.revert(revert)
    assert ask(repair)[0] is YES
    product.revert(again)
    assert ask(repair) == (NO, Evidence.REVERTED)
    product.pick(repair)
    assert ask(repair) == (YES, Evidence.TRAILER)


def test_a_line_that_comes_back_by_chance_does_not_restore_a_reverted_copy(product, ask):
    feature = product.feature("tip")
    product.switch("1.x")
    product.revert(product.pick(feature))
    product.write("src/tip.c", "int tip(int count)\n")
    product.commit("Start afresh")
    assert ask(feature) == (NO, Evidence.REVERTED)


def test_a_squash_that_mentions_another_revert_does_not_revert_what_it_rewrites(product, ask):
    feature = product.feature("tip")
    product.git("rm", "src/tip.c")
    product.commit('Rework the totals (#30)\n\n* Try a cache\n\n* Revert "Try a cache of totals"')
    assert ask(feature, ref="main") == (YES, Evidence.ANCESTRY)


def test_a_reverted_change_may_land_again_without_saying_so(product, ask):
    repair = product.repair("tax")
    product.revert(repair)
    assert ask(repair, ref="main") == (NO, Evidence.REVERTED)
    product.repair("tax", "Second attempt")
    assert ask(repair, ref="main")[0] is YES


def test_a_revert_of_one_change_of_a_batch_leaves_the_others(product, ask):
    tax, fee = product.repair("tax"), product.repair("fee")
    product.switch("1.x")
    product.git("cherry-pick", "-n", tax, fee)
    product.commit(f"Picks\n\n(cherry picked from commit {tax})\n(cherry picked from commit {fee})")
    product.revert(fee)
    assert (ask(tax), ask(fee)) == ((YES, Evidence.TRAILER), (NO, Evidence.REVERTED))


def test_a_merged_request_is_held_where_all_of_its_code_is(product, ask):
    product.switch("topic", "main")
    tax, fee = product.repair("tax"), product.repair("fee")
    product.write("docs/news.md", "Mended\n")
    news = product.commit("Tell the news")
    product.switch("main")
    change = product.merge("topic", "Merge pull request #12 from acme/topic"), tax, fee, news
    product.switch("1.x")
    product.pick(tax)
    assert ask(*change) == (UNSURE, Evidence.PARTLY)
    product.pick(fee)
    assert ask(*change) == (YES, Evidence.TRAILER)
    product.switch("main")
    product.revert("-m1", change[0])
    assert ask(*change, ref="main") == ask(tax, ref="main") == (NO, Evidence.REVERTED)


def test_a_squash_of_a_whole_branch_holds_even_what_was_rewritten(product, ask):
    repair = product.repair("tax")
    product.edit("tax", "i < count", "count > i")
    product.commit("Tidy")
    product.switch("released", "v1.0.0")
    product.git("merge", "--squash", "main")
    product.commit("Release")
    assert ask(repair, ref="released") == (YES, Evidence.SAME_TREE)


def test_nothing_after_the_last_day_is_used(product, ask):
    repair = product.repair("tax")
    product.switch("1.x")
    pick = product.pick(repair)
    picked_on = product.day
    product.revert(pick)
    assert ask(repair, until=picked_on - timedelta(days=1)) == (NO, Evidence.ABSENT)
    assert ask(repair, until=picked_on) == (YES, Evidence.TRAILER)


def test_many_changes_get_the_answers_that_each_gets_alone_and_nothing_is_written(product, repo, tmp_path):
    changes = [(product.repair("tax"),), (product.repair("fee"),), (product.feature("tip"),)]
    product.switch("1.x")
    pick = product.pick(*changes[1])
    before = sorted(repo.path.rglob("*"))
    repository, refs = open_repository(str(repo), tmp_path / "cache"), ["v1.0.0", "1.x", "main"]
    together = containment(repository, refs, changes)
    assert [found.refs(YES) for found in together] == [["main"], ["1.x", "main"], ["main"]]
    assert together == [containment(repository, refs, [change])[0] for change in changes]
    assert together[1]["1.x"].reason == f"{pick[:7]} is a cherry-pick of it"
    assert sorted(repo.path.rglob("*")) == before
