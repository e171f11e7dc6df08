"""The comment as a real Gitea shows it, in a real browser."""

from analytics.report.writers.escaping import escape
from tests.support.browser import OPEN_FOLDS
from tests.support.gitea import MAINTAINER, PASSWORD
from tests.support.servers import wait_until
from tests.support.sites import days_ago, month

BYSTANDER = "bystander"
# Each would mention someone, refer to something, or turn into markup, if it were posted as it is.
TITLES = [
    f"@{BYSTANDER} says (@{BYSTANDER}) that it fixes #1 and !2",
    "<img src=x onerror=alert(1)> </details> <!-- and **more** | cells",
    "[link](https://example.com) ![](x.png) [[Wiki]] www.example.com a@example.com",
    "$x^2$ and \\(y\\) in std::x::y :tada: `code` ~~gone~~",
    "[UI] crash in __init__ &amp; {color} [^1] [ ] $$",
]
MORE = [
    "[UI] crash [again]",
    "[x] done",
    "# Heading",
    "1. First",
    "> [!NOTE] quoted",
    "--- a: b",
    ": defined",
    "$$ x $$",
    "\\[ x \\]",
    "[[ Page ]]",
    ":+1: at 12:30:45",
    "ftp://example.com and mailto:a@example.com",
    "acme/widget#1 acme/widget@0123abc ABC-12",
    "#ff0000 and {#anchor}",
]
ONLY_TEXT = """(paragraph, html) => {
    paragraph.innerHTML = html;
    const tags = [...paragraph.querySelectorAll('*')].map(part => part.localName);
    return [tags.filter(tag => !['p', 'ul', 'li', 'code'].includes(tag)), paragraph.textContent.trim()];
}"""


def visible(text):
    return text.replace("\u200b", "")


def test_escaped_text_is_rendered_as_it_was_written(project, page):
    project.had_issue("It crashes", days_ago(1))
    project.create(private=False)
    gitea, context = project.gitea, f"{project.gitea.sub_path}/{project.path}"

    def rendered(markdown):
        body = {"Text": markdown, "Mode": "comment", "Context": context}
        reply = gitea.client.post(f"{gitea.url}/api/v1/markup", json=body, auth=(MAINTAINER, PASSWORD))
        tags, shown = page.locator("body").evaluate(ONLY_TEXT, reply.raise_for_status().text)
        return tags, visible(shown)

    assert all(rendered(title)[0] for title in TITLES)
    for start in ("", "- "):
        assert [rendered(start + escape(text)) for text in TITLES + MORE] == [([], text) for text in TITLES + MORE]


def test_the_chart_the_folds_and_the_links_work_and_nobody_is_disturbed(project, page):
    gitea = project.gitea
    gitea.move_to("")  # only at the root of a site does Gitea take a link for a reference
    project.git.fill([20, 16, 13, 11, 8, 6, 5, 4], start=month(-8))
    project.had_milestone(f"2.0 for @{BYSTANDER} #1", due=days_ago(-30))
    for number in range(30):
        project.had_issue("Mended", days_ago(90 - 2 * number), days_ago(60 - 2 * number), f"2.0 for @{BYSTANDER} #1")
    bugs = [project.had_issue(title, days_ago(20), milestone=f"2.0 for @{BYSTANDER} #1") for title in TITLES]
    project.create().configure(milestones={"exclude": ["1.0"]})
    project.allow(gitea.add_user(BYSTANDER), "read")
    project.api("DELETE", "/subscription", token=(token := gitea.add_token(BYSTANDER, "all")))
    project.sync()
    [issue], [comment] = project.tracking_issues(), project.comments()

    page.route(lambda url: not url.startswith(f"{gitea.url}/"), lambda route: route.abort())
    page.request.post(f"{gitea.url}/user/login", form={"user_name": MAINTAINER, "password": PASSWORD})
    page.goto(issue["html_url"])
    shown = page.locator(f"#issuecomment-{comment['id']} .render-content")
    assert "faultcast:" not in shown.inner_text()
    assert "figures" not in shown.inner_text()
    fold = shown.locator("details", has_text="Open bugs")
    assert not fold.locator("table").is_visible()
    fold.locator("summary").click()
    titles = fold.locator("tbody td:nth-child(2)")
    assert sorted(map(visible, titles.all_inner_texts())) == sorted(TITLES)
    assert titles.locator(":not(code)").count() == 0

    page.evaluate(OPEN_FOLDS)
    chart = shown.frame_locator("iframe").first.locator("svg")
    chart.get_by_text("Due").wait_for()
    assert chart.locator(".plot path").count() == 3
    assert chart.bounding_box()["height"] > 200
    wait_until(lambda: shown.locator("iframe").first.bounding_box()["height"] > 200, "the chart's frame to grow")
    assert shown.locator(".error, .mention, .ref-issue, img").count() == 0

    links = [link.get_attribute("href") for link in shown.locator("a[href]:not(.anchor)").all()]
    assert len(links) >= len(bugs)
    assert {page.request.get(link).status for link in links} == {200}
    fold.locator("a").first.click()
    assert page.locator("h1").first.inner_text().startswith(TITLES[0][:10])

    # Gitea works through its notifications in order, so once this one is there, any of the bot's would be too.
    project.api("POST", "/issues/2/comments", {"body": f"@{BYSTANDER}, see [this]({project.url}/issues/3)"})
    notices = wait_until(lambda: gitea.api("GET", "/notifications", token=token), "a notification")
    assert [notice["subject"]["title"] for notice in notices] == ["Mended"]
    timelines = {number: project.api("GET", f"/issues/{number}/timeline") or () for number in (1, 3, *bugs)}
    assert [number for number, events in timelines.items() if any("ref" in event["type"] for event in events)] == [3]
