import time
from unittest import mock

import pytest
from fastapi.testclient import TestClient

from faultcast.web.app import create_app
from faultcast.web.dashboard.access import COOKIE, SESSION_SECONDS
from tests.support.dashboard import BEARER, TOKEN

PRIVATE = "/projects/skunkworks"


def test_a_private_project_looks_like_none_at_all(client, private_routes):
    assert len(private_routes) == 10
    for path in private_routes:
        for query in ("", "?page=0&scope=x", f"?token={TOKEN}"):
            private, unknown = (client.get(path.replace("skunkworks", name) + query) for name in ("skunkworks", "nil"))
            assert private.status_code == 401
            assert (private.text, private.headers) == (unknown.text, unknown.headers)
        assert client.get(path, headers=BEARER).status_code == 200
        assert client.get(path.replace("skunkworks", "widget")).status_code == 200


@pytest.mark.parametrize("path", ["/", "/api/projects"])
def test_lists_name_only_what_may_be_seen(client, path):
    stranger, owner = client.get(path).text, client.get(path, headers=BEARER).text
    assert "widget" in stranger
    assert "skunkworks" not in stranger + client.get("/openapi.json").text
    assert "skunkworks" in owner
    assert "removed" not in owner


def test_a_project_taken_out_of_the_configuration_is_gone(client):
    assert client.get("/projects/removed", headers=BEARER).status_code == 404


@pytest.mark.parametrize("header", [b"Bearer", b"Bearer wrong", b"Bearer \xff", f"Basic {TOKEN}".encode()])
def test_wrong_credentials(client, header):
    for path in (PRIVATE, "/api/projects"):
        assert client.get(path, headers={"Authorization": header}).status_code == 401


def test_a_session_is_not_the_token_and_ends(client):
    cookie = client.post("/login", data={"token": TOKEN}).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    assert TOKEN not in cookie
    session = client.cookies[COOKIE]
    client.cookies.clear()

    def status(value):
        return client.get(PRIVATE, headers={"Cookie": f"{COOKIE}={value}"}).status_code

    assert [status(value) for value in (session, TOKEN, f"9{session}", "")] == [200, 401, 401, 401]
    assert client.get(PRIVATE, headers={"Authorization": f"Bearer {session}"}).status_code == 401
    with mock.patch("faultcast.web.dashboard.access.time", time=lambda: time.time() + SESSION_SECONDS + 1):
        assert status(session) == 401


def test_signing_out_ends_that_session_alone_and_for_good(client, settings, database):
    first, second = (client.post("/login", data={"token": TOKEN}).cookies[COOKIE] for _ in range(2))
    client.cookies.clear()
    client.post("/logout", headers={"Cookie": f"{COOKIE}={first}"})
    restarted = TestClient(create_app(settings, database))
    for visitor in (client, restarted):
        for path in (PRIVATE, f"/api{PRIVATE}"):
            answers = [visitor.get(path, headers={"Cookie": f"{COOKIE}={value}"}) for value in (first, second)]
            assert [answer.status_code for answer in answers] == [401, 200]


def test_the_page_after_too_many_wrong_tokens_leads_on(settings, database):
    client = TestClient(create_app(settings, database), follow_redirects=False)
    with mock.patch("faultcast.web.guesses._TURN_SECONDS", 0):
        answers = [client.post("/login", data={"token": "wrong", "next": PRIVATE}) for _ in range(11)]
        assert [answer.status_code for answer in answers[-2:]] == [401, 429]
        assert f'name="next" value="{PRIVATE}"' in answers[-1].text
        assert "The right one works." in answers[-1].text
        assert client.post("/login", data={"token": TOKEN, "next": PRIVATE}).headers["location"] == PRIVATE


def test_a_new_token_ends_every_session(client, settings, database, tmp_path):
    client.post("/login", data={"token": TOKEN})
    (tmp_path / "token").write_text("another")
    app = create_app(settings.model_copy(update={"dashboard_token_file": tmp_path / "token"}), database)
    assert client.get(PRIVATE).status_code == 200
    assert TestClient(app, cookies=client.cookies).get(PRIVATE).status_code == 401


def test_behind_https_the_cookie_is_secure(client):
    answer = client.post("/login", data={"token": TOKEN}, headers={"X-Forwarded-Proto": "https"})
    assert "Secure" in answer.headers["set-cookie"]


@pytest.mark.parametrize(
    ("asked", "given"),
    [(PRIVATE + "?q=a", PRIVATE + "?q=a"), ("https://example.com" + PRIVATE, PRIVATE)]
    + [(elsewhere, "/") for elsewhere in ("//example.com", "/\\example.com", "https://example.com", PRIVATE + "\n")],
)
def test_signing_in_leads_only_to_our_own_pages(client, asked, given):
    assert client.post("/login", data={"token": TOKEN, "next": asked}).headers["location"] == given


@pytest.mark.parametrize(("body", "status"), [(b"", 401), (b"token=%ff\xff", 401), (b"token=" + b"x" * 20_000, 413)])
def test_a_bad_form_signs_nobody_in(client, body, status):
    answer = client.post("/login", content=body)
    assert answer.status_code == status
    assert "set-cookie" not in answer.headers


def test_with_no_token_set_private_projects_are_closed(settings, database):
    client = TestClient(create_app(settings.model_copy(update={"dashboard_token_file": None}), database))
    refusal = client.get(PRIVATE, headers={"Authorization": "Bearer "})
    assert refusal.status_code == client.post("/login", data={"token": ""}).status_code == 401
    assert "dashboard_token_env" in refusal.text


@pytest.mark.parametrize("path", ["/", PRIVATE, "/projects/widget/scopes/nil", "/api/projects"])
def test_every_answer_has_a_strict_policy_and_is_not_cached(client, path):
    headers = client.get(path).headers
    assert headers["content-security-policy"].startswith("default-src 'none'")
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["cache-control"] == "no-store"
