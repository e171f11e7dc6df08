"""The optional block in a milestone's description. A group's milestone can hold one for each of its projects."""

import re
from functools import partial
from urllib.parse import quote

from analytics.writeback.bot import Bot
from analytics.writeback.text import as_stored
from config.scopes import Scope

# The block's own text holds no HTML comment, so a marker that has lost its partner never swallows people's words.
_BLOCK = r"<!-- faultcast:begin ({key}) -->(?:(?!<!--).)*+<!-- faultcast:end \1 -->"


def with_block(description: str, project: str, summary: str | None) -> str:
    """The description with this summary in the project's block, or with no such block for None."""
    key = quote(project, safe="/")
    block = ""
    if summary is not None:
        text = as_stored(summary).replace("<!--", "&lt;!--")
        block = f"<!-- faultcast:begin {key} -->\n\n{text}\n\n<!-- faultcast:end {key} -->"
    match = re.search(_BLOCK.format(key=re.escape(key)), description, re.DOTALL)
    if match is None:
        return f"{description}\n\n{block}" if description and block else description or block
    if as_stored(match[0]) == block:
        return description
    before, after = description[: match.start()], description[match.end() :]
    return before + block + after if block else before.removesuffix("\n\n") + after


def without_blocks(description: str) -> str:
    """What people wrote."""
    return as_stored(re.sub(_BLOCK.format(key=r"\S++"), "", description, flags=re.DOTALL))


def update_description(bot: Bot, scope: Scope, listed: str, project: str, summary: str | None) -> None:
    milestone = scope.milestone
    if milestone is None or with_block(listed, project, summary) == listed:
        return
    # The write replaces the whole text, so it starts from what is there now and not from the listing.
    present = bot.api.description(milestone)
    wanted = with_block(present, project, summary)
    if len(wanted) > bot.api.text_limit:
        bot.fail(scope.key, "The milestone's description has no room for the block. Shorten it.")
    elif wanted != present:
        write = partial(bot.api.set_description, milestone, wanted)
        bot.write(scope.key, "update the block in the milestone's description", write)
