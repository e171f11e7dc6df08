from hypothesis import given
from hypothesis import strategies as st

from harvester.git.graph import ancestors, branches


@st.composite
def graphs(draw):
    graph = {"0": ()}
    for number in range(1, draw(st.integers(1, 25))):
        graph[str(number)] = tuple(draw(st.lists(st.sampled_from(list(graph)), max_size=3, unique=True)))
    return graph, str(len(graph) - 1), draw(st.lists(st.sampled_from(list(graph)), max_size=1))


@given(graphs())
def test_each_commit_goes_once_to_a_merge_that_brought_it_in(case):
    graph, tip, bases = case
    excluded = ancestors(graph, bases)
    found = branches(graph, tip, excluded)
    assert sorted(sha for branch in found for sha in branch.commits) == sorted(ancestors(graph, [tip]) - excluded)
    for merge, run in found:
        if merge:
            assert set(run) <= ancestors(graph, graph[merge][1:]) - ancestors(graph, graph[merge][:1])
