import json
import statistics

from config.rules import Rules
from harvester.counting.corrective.classifier import Classifier
from tests.support.shared import shared


def f1_scores(name):
    """Ours and the peer's."""
    rows = [json.loads(line) for line in shared(f"data/commits/{name}.jsonl").read_bytes().splitlines()]
    judge = Classifier(Rules()).judge
    truth = [row["is_fix"] for row in rows]
    ours = [judge(row["message"], row.get("paths", ())).corrective for row in rows]
    return [
        2 * sum(a and b for a, b in zip(answers, truth, strict=True)) / (sum(answers) + sum(truth))
        for answers in (ours, [row["ccp"] for row in rows])
    ]


def test_it_beats_the_peer_on_sets_that_the_peer_was_not_tuned_on():
    scores = [f1_scores(name) for name in ("levin", "trautsch", "linux", "zeng_subset", "herzig")]
    assert statistics.mean(ours for ours, _ in scores) >= 0.63
    assert min(ours - peer for ours, peer in scores) >= -0.02


def test_it_keeps_its_documented_score_on_the_peers_own_set():
    assert f1_scores("ccp_test")[0] >= 0.82
