import json
from datetime import timedelta
from types import SimpleNamespace

import pytest

from tests.support.cli import run
from tests.support.repos import Repo
from tests.support.stable_lines import Product


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """The fault comes in v8.0.0, is picked to 7.5.x, and is repaired on main and 8.0.x. 7.4.x never has it."""
    product = Product(Repo(tmp_path_factory.mktemp("explain") / "shop"))
    root = product.feature("start")
    product.tag("v7.4.0")
    product.git("branch", "7.4.x")
    other = product.feature("fee")
    product.tag("v7.5.0")
    origin = product.feature("tax", "Add the tax (#640)")
    product.tag("v8.0.0")
    product.switch("7.5.x", "v7.5.0")
    picked_origin = product.pick(origin)
    product.tag("v7.5.1")
    product.switch("8.0.x", "v8.0.0")
    product.feature("stable")
    product.tag("v8.0.1")
    product.switch("main")
    product.feature("tip")
    product.tag("v8.1.0")
    repair = product.repair("tax", "Fix an overrun in the tax (#812)")
    repaired_on = product.day
    product.switch("8.0.x")
    pick = product.pick(repair)
    product.tag("v8.0.2")
    product.switch("topic", "main")
    member = product.repair("tip")
    product.switch("main")
    merge = product.merge("topic", "Merge branch 'topic'")
    product.tag("v8.1.1")
    added = product.feature("guard", "Fix a crash for want of a guard")
    return SimpleNamespace(**locals(), path=product.repo.path)


def explain(shop, *arguments):
    return run("explain", shop.path, *arguments, "--format", "json").json


def states(answer):
    return {line["ref"]: line["state"] for line in answer["lines"]}


def test_a_repair_gets_its_origin_and_the_releases_on_every_line(shop):
    answer = explain(shop, shop.repair[:8])
    assert (answer["commit"], answer["origin"]["commit"]) == (shop.repair, shop.origin)
    assert (answer["suspects"][0]["commit"], answer["suspects"][0]["subject"]) == (shop.origin, "Add the tax (#640)")
    assert answer["affected"] == ["v7.5.1", "v8.0.0", "v8.0.1", "v8.1.0"]
    assert (answer["fixed"], answer["unsure"], answer["repairs"]) == (["v8.0.2", "v8.1.1"], [], [])
    assert states(answer) == {"7.4.x": "unaffected", "7.5.x": "affected", "8.0.x": "fixed", "main": "fixed"}
    assert explain(shop, "#812") == answer


def test_the_answer_reads_in_a_few_lines_and_names_nobody(shop):
    text = " ".join(run("explain", shop.path, "#812").out.split())
    assert f"Most likely {shop.origin[:10]}, Add the tax (#640), 5 Jan 2025: a chance of" in text
    assert "Affected v7.5.1 to v8.0.1, v8.1.0, if that is the cause. Fixed in v8.0.2 and v8.1.1." in text
    assert "The fault is still on 7.5.x. The repair is on main and 8.0.x. 7.4.x does not have the cause." in text
    assert "Ada" not in text


@pytest.mark.parametrize("style", ["markdown", "html"])
def test_the_other_formats_say_the_same(shop, style):
    out = run("explain", shop.path, shop.repair, "--format", style).out
    assert shop.origin[:10] in out
    assert "v8.0.2" in out


def test_a_backport_is_explained_on_its_own_line(shop):
    answer, original = explain(shop, shop.pick), explain(shop, shop.repair)
    assert answer["commit"] == shop.pick
    assert [answer[key] for key in ("origin", "affected", "fixed")] == [
        original[key] for key in ("origin", "affected", "fixed")
    ]


def test_main_and_its_requests_are_found_while_a_stable_branch_is_checked_out(shop, tmp_path):
    shop.product.repo.git("clone", "-q", "--branch", "7.4.x", str(shop.path), str(tmp_path / "clone"))
    answer = run("explain", tmp_path / "clone", "#640", "--format", "json").json
    assert (answer["commit"], answer["repairs"][0]["commit"], states(answer)["main"]) == (
        shop.origin,
        shop.repair,
        "fixed",
    )


def test_a_feature_lists_the_repairs_that_it_caused(shop):
    assert [repair["commit"] for repair in explain(shop, "#640")["repairs"]] == [shop.repair]
    assert "1 later repair is traced to this change" in run("explain", shop.path, "#640").out
    assert "No later repair" in run("explain", shop.path, shop.other).out


def test_a_line_with_no_repair_yet(shop):
    answer = explain(shop, "src/fee.c:4")
    assert (answer["commit"], answer["location"], answer["origin"]["commit"]) == (None, "src/fee.c:4", shop.other)
    assert (answer["affected"][0], answer["affected"][-1], answer["fixed"]) == ("v7.5.0", "v8.1.1", [])
    assert explain(shop, "src/tax.c:4", "--ref", "v8.0.1")["origin"]["commit"] == shop.origin


def test_a_given_origin_is_believed_and_leaves_the_suspects_alone(shop):
    answer = explain(shop, shop.repair, "--origin", shop.other[:9])
    assert answer["origin"] == {"commit": shop.other, "date": "2025-01-04", "evidence": "given", "traced": shop.origin}
    assert answer["affected"][:2] == ["v7.5.0", "v7.5.1"]


@pytest.mark.parametrize("name", ["added", "root"])
def test_an_unknown_origin_is_neither_all_versions_nor_none(shop, name):
    commit = getattr(shop, name)
    answer = explain(shop, commit)
    assert (answer["origin"], answer["affected"]) == (None, [])
    assert len(answer["unsure"]) + len(answer["fixed"]) == 8
    assert "not known" in run("explain", shop.path, commit).out
    refused = run("explain", shop.path, commit, "--format", "osv")
    assert (refused.code, refused.out, "--origin" in refused.err) == (2, "", True)


def test_a_merge_stands_for_what_it_brings_in(shop):
    answer = explain(shop, shop.merge)
    assert (answer["origin"], answer["fixed"]) == (explain(shop, shop.member)["origin"], ["v8.1.1"])
    assert "merge" in answer["notes"][0]


def test_nothing_after_the_last_day_is_used(shop):
    answer = explain(shop, shop.repair, "--until", shop.repaired_on)
    assert (answer["fixed"], states(answer)["8.0.x"]) == ([], "affected")
    day_before = shop.repaired_on - timedelta(days=1)
    assert explain(shop, shop.origin, "--until", day_before)["repairs"] == []
    assert "Give a later --until" in run("explain", shop.path, shop.repair, "--until", day_before).err


def test_osv_has_the_commits_of_every_line(shop):
    result = run("explain", shop.path, shop.repair, "--format", "osv")
    assert "Put its URL under `repo`" in result.err
    [affected] = json.loads(result.out)["affected"]
    events = [
        {"introduced": shop.origin},
        {"introduced": shop.picked_origin},
        {"fixed": shop.repair},
        {"fixed": shop.pick},
    ]
    assert affected["ranges"] == [{"type": "GIT", "repo": "shop", "events": events}]
    assert affected["versions"] == ["v7.5.1", "v8.0.0", "v8.0.1", "v8.1.0"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["abcdef123"], "has no commit abcdef123"),
        (["99999999"], "write '#99999999'"),
        (["#9"], "merges request #9"),
        (["mian"], "Did you mean main"),
        (["src/fee.c"], "Add the number of the line"),
        (["src/fee.c:0"], "counted from 1"),
        (["src/fee.c:7"], "has 6 lines"),
        (["src:1"], "not a text file"),
        (["src/none.c:1"], "src/none.c"),
        (["#640", "--origin", "#812"], "cannot be its cause"),
        (["#812", "--origin", "nothing"], "nothing"),
    ],
)
def test_what_cannot_be_explained_is_refused_with_the_remedy(shop, arguments, said):
    result = run("explain", shop.path, *arguments)
    assert (result.code, result.out) == (2, "")
    assert said in result.err


def test_an_ambiguous_hash_lists_its_commits(repo):
    repo.fill([900])
    starts = [sha[:4] for sha in repo.git("rev-list", "HEAD").split()]
    twin = next(start for start in starts if starts.count(start) > 1)
    assert f"{twin} is ambiguous: 2 commits" in run("explain", repo, twin).err


def test_a_shallow_clone_is_refused(shop, tmp_path):
    shop.product.repo.git("clone", "-q", "--depth=1", f"file://{shop.path}", str(tmp_path / "shallow"))
    assert "git fetch --unshallow" in run("explain", tmp_path / "shallow", "HEAD").err


def test_only_the_releases_of_the_repaired_product_are_named(repo):
    product = Product(repo)
    for name in ("core", "cli"):
        product.feature(name, folder=f"packages/{name}")
        product.tag(f"@acme/{name}@1.0.0")
    product.tag("@acme/core@1.1.0")
    repair = product.repair("cli", folder="packages/cli")
    product.tag("@acme/core@1.2.0")
    answer = run("explain", repo, repair, "--format", "json").json
    assert (answer["affected"], answer["fixed"]) == (["@acme/cli@1.0.0"], [])
