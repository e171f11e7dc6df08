from tests.support.fuzz import fuzz
from tests.support.webapp import project


def test_damaged_bodies_get_deliberate_answers(web):
    answers = fuzz(web(project(), project("gitlab", name="lab")), rounds=400, seed=1)
    assert set(answers) == {200, 202, 400, 401}
