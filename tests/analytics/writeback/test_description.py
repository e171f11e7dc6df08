from hypothesis import given
from hypothesis import strategies as st

from analytics.writeback.description import with_block, without_blocks
from tests.support.forges.bot import Bot
from tests.support.forges.fixtures import only

BEGIN, END = "<!-- faultcast:begin 7 -->", "<!-- faultcast:end 7 -->"
words = st.lists(st.sampled_from(["a", " ", "\n", "\r\n", "\\1", "<!--", "-->", BEGIN])).map("".join)


@given(words, words, words, words)
def test_peoples_text_survives_adding_changing_and_removing(before, after, first, second):
    added = with_block(before, "7", first)
    changed = with_block(added + after, "7", second)
    assert changed == with_block(before, "7", second) + after
    assert with_block(changed, "7", second) == changed
    assert with_block(changed, "7", None) == before + after


def test_a_marker_without_its_partner_swallows_nothing():
    for damaged in (f"{BEGIN}\nOurs", f"Ours\n{END}", f"{END} Ours {BEGIN}"):
        assert (
            with_block(with_block(damaged, "7", "Flat."), "7", "Ready.") == f"{damaged}\n\n{BEGIN}\n\nReady.\n\n{END}"
        )


def test_a_browsers_line_ends_are_no_change():
    edited = with_block("Ours", "7", "Flat.\nStill.").replace("\n", "\r\n")
    assert with_block(edited, "7", "Flat.\nStill.") == edited


def test_all_blocks_can_be_told_from_peoples_text():
    assert without_blocks(with_block(with_block("Ours", "7", "Flat."), "8", "Ready.")) == "Ours"
    assert without_blocks(BEGIN * 20_000) == BEGIN * 20_000


def test_an_edit_made_during_the_sync_survives(forge, project, bot):
    milestone = project.add_milestone("1.0", description="Old")

    def edit(call):
        milestone.title, milestone.description, forge.after_write = "Renamed", "New", None

    forge.after_write, bot.summary = edit, "Flat."
    bot.sync()
    assert (milestone.title, milestone.description) == ("Renamed", with_block("New", str(project.id), "Flat."))
    bot.summary = None
    bot.sync()
    assert milestone.description == "New"


def test_a_full_description_is_left_alone(project, bot):
    milestone = project.add_milestone("1.0", description="x" * 1_000_000)
    bot.summary = "Flat."
    [outcome] = bot.sync()
    assert (len(milestone.description), "no room" in outcome.reason) == (1_000_000, True)


@only("gitlab")
def test_projects_share_a_group_milestone(forge, project, bot):
    other = forge.add_repository("acme/gadget")
    milestone = project.add_milestone("Spring", group=True, description="Ours")
    neighbour = Bot(other.settings())
    bot.summary, neighbour.summary = "Flat.", "Ready."
    assert [len(each.sync()[0].writes) for each in (bot, neighbour, bot, neighbour)] == [3, 3, 0, 0]
    assert all(text in milestone.description for text in ("Ours", "Flat.", "Ready."))
    assert len(project.tracking_issues(milestone)) == len(other.tracking_issues(milestone)) == 1
    assert not forge.quick_actions
