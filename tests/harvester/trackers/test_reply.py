from hypothesis import given
from hypothesis import strategies as st

from harvester.trackers.reply import Reply


@given(total=st.integers(1, 300), most=st.integers(1, 80), is_paged=st.booleans())
def test_a_list_without_links_is_read_whole_whatever_the_sites_page_size(total, most, is_paged):
    query, seen = {"limit": "50"}, []
    while query:
        size = min(int(query["limit"]), most) if is_paged else total
        start = (int(query.get("page", 1)) - 1) * size
        page = range(total)[start : start + size]
        assert page, "no request is wasted on an empty page"
        seen += page
        query = Reply(200, {"x-total-count": str(total)}, "").following(query, len(page))
    assert seen == list(range(total))
