import asyncio
import json
import socket
import threading

import httpx2
import pytest
import uvicorn
from sqlalchemy import select

from faultcast.web.webhooks import inbox
from faultcast.web.webhooks.routes import MAX_BODY_BYTES
from tests.support.webapp import project
from tests.support.webhooks import SECRET, SIGNING_TOKEN, event_hook, github_hook, gitlab_hook
from workers.service.tables import deliveries
from workers.store.projects import ensure_project, update_project

PUSH = {"repository": {"full_name": "acme/widget"}, "ref": "refs/heads/a+b &c=d%20é"}
each_tracker = pytest.mark.parametrize("tracker", ["github", "gitlab"])


@pytest.mark.parametrize(
    ("tracker", "secret", "hook"),
    [
        ("github", SECRET, lambda: github_hook("push", PUSH)),
        ("github", SECRET, lambda: github_hook("push", PUSH, form=True)),
        ("github", "clé", lambda: event_hook("github", "push", "ACME/Widget", "clé")),
        ("gitlab", SECRET, lambda: event_hook("gitlab", "push")),
        ("gitlab", SIGNING_TOKEN, lambda: event_hook("gitlab", "push", secret=SIGNING_TOKEN)),
    ],
)
def test_a_delivery_is_recorded_once(web, tracker, secret, hook):
    app, first = web(project(tracker, secret=secret)), hook()
    assert [app.post(first), app.post(first), app.post(hook())] == [202, 200, 202]
    assert app.owed() == {"widget": "sync"}
    assert len(app.rows(select(deliveries))) == 2


def test_a_reused_or_missing_id_loses_no_event(web):
    app = web(project())
    assert [app.post(github_hook("push", PUSH | {"after": n}, delivery="1")) for n in "ab"] == [202, 202]
    nameless = github_hook("push", PUSH)
    del nameless.headers["x-github-delivery"]
    assert [app.post(nameless), app.post(nameless)] == [202, 202]


def test_copies_that_arrive_together_are_recorded_once(web):
    app, hook = web(project()), github_hook("push", PUSH)

    async def send():
        async with httpx2.AsyncClient(transport=httpx2.ASGITransport(app.client.app), base_url="http://test") as client:
            posts = (client.post(hook.path, headers=hook.headers, content=hook.body) for _ in range(20))
            return sorted(reply.status_code for reply in await asyncio.gather(*posts))

    assert asyncio.run(send()) == [200] * 19 + [202]


@each_tracker
def test_each_project_has_its_own_secret(web, tracker):
    app = web(
        project(tracker),
        project(tracker, "acme/gadget", "gadget", "gadget's secret"),
        project(tracker, "acme/open", "open", None),
    )
    assert app.post(event_hook(tracker, "push", "acme/widget", "gadget's secret")) == 401
    assert app.post(event_hook(tracker, "push", "acme/open", SECRET)) == 401
    assert app.post(event_hook(tracker, "push", "acme/open", "")) == 401
    assert app.post(event_hook(tracker, "push", "acme/unknown", "wrong")) == 401
    assert app.post(event_hook(tracker, "push", "acme/unknown", SECRET)) == 200
    assert app.owed() == {}
    assert app.post(event_hook(tracker, "push", "acme/gadget", "gadget's secret")) == 202
    assert app.owed() == {"gadget": "sync"}


def test_a_secret_holds_for_its_own_tracker_only(web):
    assert web(project("github")).post(event_hook("gitlab", "push")) == 401


def test_projects_that_share_a_repository_all_sync(web):
    app = web(project(), project(name="widget-2"), project(name="elsewhere", secret="another server's"))
    assert app.post(github_hook("push", PUSH)) == 202
    assert app.owed() == {"widget": "sync", "widget-2": "sync"}


@pytest.mark.parametrize("form", [False, True])
def test_among_many_secrets_the_named_repository_s_is_always_tried(web, monkeypatch, form):
    monkeypatch.setattr(inbox, "_BYTES_HASHED", 0)
    app = web(*(project(repository=f"acme/r{n}", name=f"r{n}", secret=f"secret {n}") for n in range(20)))
    payload = {"repository": {"full_name": "acme/r17"}}
    assert app.post(github_hook("push", payload, "secret 17", form=form)) == 202
    assert app.post(github_hook("push", payload, "secret 16", form=form)) == 401


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"null", b"{}", b"\xff\xfe", b"payload=", b"payload=[1]", b'{"a":' * 50_000, b'{"project": 1}'],
    ids=range(10),
)
def test_a_malformed_body_is_400_if_signed_and_else_401(web, body):
    app = web(project(), project("gitlab", name="lab"))
    assert [app.post(github_hook("push", body)), app.post(gitlab_hook("Push Hook", body))] == [400, 400]
    assert [app.post(github_hook("push", body, "no")), app.post(gitlab_hook("Push Hook", body, "no"))] == [401, 401]


@each_tracker
def test_a_renamed_repository_is_known_by_its_id_to_the_secret_of_its_project(web, tracker):
    app = web(project(tracker), project(tracker, "acme/other", "other", "another secret"))
    with app.database.write() as connection:
        update_project(connection, ensure_project(connection, "widget").id, remote_id=7)

    def push(remote_id, secret=SECRET):
        place = {"id": remote_id, "full_name": "acme/gadget", "path_with_namespace": "acme/gadget"}
        payload = {"object_kind": "push", "repository": place, "project": place}
        return app.post(
            github_hook("push", payload, secret) if tracker == "github" else gitlab_hook("", payload, secret)
        )

    assert (push(8), push(7, "another secret"), app.owed()) == (200, 200, {})
    assert (push(7), app.owed()) == (202, {"widget": "sync"})


def test_an_event_must_say_what_it_is(web):
    app = web(project(), project("gitlab", name="lab"))
    assert [app.post(github_hook("", PUSH)), app.post(gitlab_hook("", {}))] == [400, 400]
    assert [app.post(github_hook("star", PUSH)), app.post(event_hook("gitlab", "pipeline"))] == [200, 200]
    assert app.owed() == {}


def test_a_body_at_the_limit_is_taken(web):
    body = json.dumps(PUSH).encode().ljust(MAX_BODY_BYTES)
    app = web(project())
    assert [app.post(github_hook("push", body)), app.post(github_hook("push", body + b" "))] == [202, 413]


@pytest.mark.parametrize("is_chunked", [False, True])
def test_an_endless_body_is_answered_and_cut_off(web, is_chunked):
    listener = socket.create_server(("127.0.0.1", 0))
    server = uvicorn.Server(uvicorn.Config(web(project()).client.app, log_config=None))
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    length = "Transfer-Encoding: chunked" if is_chunked else f"Content-Length: {1 << 40}"
    try:
        with socket.create_connection(listener.getsockname(), timeout=60) as client:
            client.sendall(f"POST /webhooks/github HTTP/1.1\r\nHost: test\r\n{length}\r\n\r\n".encode())
            megabyte = b"100000\r\n" + bytes(1 << 20) + b"\r\n"
            for _ in range(26 if is_chunked else 0):
                client.sendall(megabyte)
            assert client.recv(12) == b"HTTP/1.1 413"
            with pytest.raises(ConnectionError):
                client.sendall(megabyte * 80)
    finally:
        server.should_exit = True
        thread.join()


def test_what_cannot_be_recorded_is_503_and_can_be_sent_again(web):
    app, hook = web(project()), github_hook("push", PUSH)
    with app.database.write() as connection:
        connection.exec_driver_sql("ALTER TABLE sync_work RENAME TO away")
    assert app.post(hook) == 503
    with app.database.write() as connection:
        connection.exec_driver_sql("ALTER TABLE away RENAME TO sync_work")
    assert (app.post(hook), app.owed()) == (202, {"widget": "sync"})


def test_a_database_that_does_not_answer_is_503(web, monkeypatch):
    monkeypatch.setattr("faultcast.web.webhooks.recorder._PATIENCE_SECONDS", 0.1)
    app = web(project())
    with app.database.write():
        assert app.post(github_hook("push", PUSH)) == 503


@each_tracker
def test_a_refusal_for_want_of_a_secret_says_so(web, caplog, tracker):
    def refused():
        names = [record.fields["project"] for record in caplog.records if "refused, as no secret" in record.message]
        caplog.clear()
        return names

    hook, unset = event_hook(tracker, "push"), project(tracker, secret=None)
    reply = web(unset).client.post(hook.path, headers=hook.headers, content=hook.body)
    assert (reply.status_code, "No webhook secret is set" in reply.text, refused()) == (401, True, ["widget"])

    app = web(unset, project(tracker, "acme/gadget", "gadget"))
    assert (app.post(hook), refused()) == (401, ["widget"])
    assert (app.post(event_hook(tracker, "push", secret="another")), refused()) == (401, ["widget"])
    assert (app.post(event_hook(tracker, "push", "acme/gadget", "another")), refused()) == (401, [])
