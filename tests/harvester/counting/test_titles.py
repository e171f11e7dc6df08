import pytest

from config.rules import Rules
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.classifier import Classifier
from harvester.counting.references import read_heading
from harvester.counting.titles import is_batch_title

judge = Classifier(Rules()).judge
WRAPPERS = [
    "Merged PR 12: {}",
    "Pull request #12: {}",
    "Merge acme/widget#12: {}",
    "Merge pull request '{}' (#12) from topic into main",
    "Auto merge of #12 - ada:topic, r=bob\n\n{}\n\nMore words.",
    "Merge #12\n\n12: {} r=bob a=ada",
    "Merge pull request #12 from ada/topic\n\n{}",
]


def squash(*messages):
    fields = "commit " + "a1" * 20 + "\nAuthor: Ada <ada@example.com>\nDate:   Thu Jan 2 13:00:00 2025 +0000\n\n"
    indented = ("".join(f"    {line}\n" for line in message.split("\n")) for message in reversed(messages))
    return "Squashed commit of the following:\n\n" + "\n".join(fields + text for text in indented)


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("title", ["fix: add a default for the port", "feat: show error details and fix hints"])
def test_a_forge_does_not_hide_the_title(wrapper, title):
    heading = read_heading(wrapper.format(title))
    assert (heading.subject, heading.request) == (title, 12)
    assert judge(wrapper.format(title)) == judge(title)


@pytest.mark.parametrize("prefix", ["[1.x] ", "[release/8.0] ", "[Backport stable] "])
def test_nor_does_a_backport_bot(prefix):
    assert judge(f"{prefix}feat: show error details and fix hints").reason == 'has the type "feat"'


@pytest.mark.parametrize(
    ("messages", "is_repair"),
    [
        (["fix: add a default"], True),
        (["feat: show error details and fix hints"], False),
        (["Add a cache", "Fix the cache"], False),
        (["Fix a crash", "Fix a leak", "Add a test"], True),
        (["Add a cache", "Set the mask\n\nFixes: 0123456789ab"], True),
    ],
)
def test_a_squash_is_judged_by_the_messages_that_it_lists(messages, is_repair):
    assert judge(squash(*messages)).corrective is is_repair
    assert read_heading(squash(*messages)).subject.removesuffix(f", and {len(messages) - 1} more") == messages[0]


def test_a_squash_is_no_bump_for_beginning_with_one():
    alone, first = (read_heading(squash("Release 1.2.4", *more)).subject for more in ((), ("Add a cache",)))
    assert [bump_kind(subject, "", ["src/app.c"]) for subject in (alone, first)] == ["version bump", None]


@pytest.mark.parametrize(
    ("message", "is_repair"),
    [
        ('Add the missing export\n\nFixes: 0123456789ab ("Add a call")', True),
        ("refactor: move the lock\n\nFixes: https://example.com/a/b/commit/0123456789ab", True),
        ("Add a limit\n\nfixes: commit 0123456789ab\n" + "Signed-off-by: Ada <ada@example.com>\n" * 40, True),
        ("feat: add a limit\n\nFixes: 1234567", False),
        ("Fix a link error due to a typo\n\nFixes: 0123456789ab", True),
    ],
)
def test_a_fixes_line_that_names_a_commit_marks_a_repair(message, is_repair):
    assert judge(message).corrective is is_repair


@pytest.mark.parametrize(
    ("title", "is_batch"),
    [
        ("Cherry-picks for 2.14.5-RC.1 (#8450)", True),
        ("Cherry picks for v2.10.15 release", True),
        ("[1.3] assorted backports", True),
        ("chore: 2.1.4 backports (#7)", True),
        ("Backport bug fixes to release-1.2", True),
        ("Backports minimum quantity rule", False),
        ("Automate backports", False),
        ("Backport fixes for the parser's crash", False),
        ("Backport #12 to 1.x", False),
        ("Bump backports-zstd from 1.1.0 to 1.3.0", False),
    ],
)
def test_a_title_announces_a_batch_only_if_it_names_no_one_change(title, is_batch):
    assert is_batch_title(title) is is_batch
