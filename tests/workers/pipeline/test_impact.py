from analytics.explanation import Impact, LineImpact, LineState, Span
from analytics.report.explanation import lay_out_explanation
from config.rules import Rules
from harvester.git.repository import open_repository
from harvester.records import GitScope
from tests.support.stable_lines import Product
from workers.pipeline.explain import ExplainRequest, explain, stored_explanation
from workers.pipeline.impact import Fault, impacts_of_repairs, locate_faults
from workers.pipeline.scan import ScanRequest, scan


def test_what_is_stored_for_a_ledger_lays_out_as_the_command_does(repo):
    product = Product(repo)
    product.feature("start")
    product.feature("tax")
    product.tag("v1.0.0")
    product.feature("fee")
    product.tag("v1.1.0")
    tax, fee = product.repair("tax"), product.repair("fee")
    product.switch("1.0.x", "v1.0.0")
    pick = product.pick(tax)
    product.tag("v1.0.1")
    product.revert(pick)
    product.tag("v1.0.2")
    product.switch("main")
    found = scan(ScanRequest(source=str(repo), scope=GitScope(), paths=(), period=None, origins=True, rules=Rules()))

    impacts = impacts_of_repairs(found.repository, found.entries, found.tracing, "main")
    assert impacts[tax] == Impact(
        has_releases=True,
        affected=(Span("v1.0.0", "v1.0.0"), Span("v1.0.2", "v1.1.0")),
        first_fixed=("v1.0.1",),
        lines=(LineImpact("1.0.x", LineState.AFFECTED), LineImpact("main", LineState.FIXED)),
    )
    assert impacts[fee].affected == (Span("v1.1.0", "v1.1.0"),)
    entries = {entry.key: entry for entry in found.entries}
    for repair in found.tracing.repairs:
        stored = stored_explanation(entries[repair.key], repair, impacts[repair.key], subjects={})
        asked, _ = explain(found.repository, ExplainRequest(target=repair.key, rules=Rules()))
        assert lay_out_explanation(stored, title="") == lay_out_explanation(asked, title="")


def test_a_backport_to_a_line_without_the_traced_origin_puts_its_releases_in_doubt(repo, tmp_path):
    product = Product(repo)
    product.feature("start")
    product.tag("v0.9.0")
    older = product.feature("tax")
    product.tag("v1.0.0")
    origin = product.repair("tax", "Reword the loop", "count >= i")
    product.tag("v1.1.0")
    product.edit("tax", "count >= i", "count > i")
    repair = product.commit("Fix an overrun")
    product.switch("1.0.x", "v1.0.0")
    product.repair("tax", f"Fix an overrun\n\n(cherry picked from commit {repair})")
    product.switch("main")
    faults = [Fault((origin,), (repair,), (), is_origin_traced) for is_origin_traced in (True, False)]
    traced, given = locate_faults(open_repository(str(repo), tmp_path / "cache"), faults, "main", None)
    assert (traced.extent().affected, traced.extent().unsure) == (("v1.1.0",), ("v1.0.0",))
    assert (traced.impact().may_be_older, given.impact().may_be_older, given.extent().unsure) == (True, False, ())
    explanation, _ = explain(
        open_repository(str(repo), tmp_path / "cache"), ExplainRequest(target=repair, rules=Rules())
    )
    assert explanation.origin.commit == origin
    assert [note.rpartition(". ")[2] for note in explanation.notes] == [f"For its releases, add --origin {older[:10]}"]
