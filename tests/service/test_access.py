import http.client
import re
import sys

import pytest

import racing
from racing._service.access import MOST_BODY_BYTES
from tests.scenes import field, noisy
from tests.service.servers import Server, race_spec


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It makes up its own token, and has a run inside its folder and one outside."""
    outside = tmp_path_factory.mktemp("access")
    root = outside / "served"
    for folder in (outside, root / "inside", outside / "secret"):
        racing.race(noisy, field(2), range(5), budget=20, workers=0, out=folder)
    (root / "linked").symlink_to(outside / "secret")
    (root / "runs").symlink_to(outside)
    (root / "borrowed").mkdir()
    (root / "borrowed/run.sqlite").symlink_to(outside / "secret/run.sqlite")
    with Server(root, token="") as started:
        yield started


def every_route(server):
    paths = server.stranger.get("/openapi.json").json()["paths"]
    routes = [(method, path.format(id="inside")) for path in paths for method in paths[path]]
    assert len(routes) == 9
    return [*routes, ("get", "/page/runs/inside"), ("post", "/page/session")]


@pytest.mark.parametrize(
    "header", [None, "Bearer wrong", "Bearer", "Basic {}", "{}", "Bearer {}x", "Bearer é"]
)
def test_every_route_refuses_a_missing_or_wrong_token(server, header):
    headers = {"Authorization": header.format(server.token).encode()} if header else {}
    for method, path in every_route(server):
        response = server.stranger.request(method, path, headers=headers)
        assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")


def test_the_token_is_not_taken_from_a_url(server):
    assert server.stranger.get("/api/runs", params={"token": server.token}).status_code == 401


def test_the_token_buys_a_cookie_that_scripts_and_other_sites_cannot_use(server):
    cookie = server.post("/page/session").headers["set-cookie"]
    server.client.cookies.clear()
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie and server.token not in cookie
    pair = cookie.partition(";")[0]
    assert server.stranger.get("/api/runs", headers={"Cookie": pair}).status_code == 200
    assert server.stranger.get("/api/runs", headers={"Cookie": f"{pair}0"}).status_code == 401
    wrong = {"Cookie": pair, "Authorization": "Bearer wrong"}
    assert server.stranger.get("/api/runs", headers=wrong).status_code == 401


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_origin_is_refused_even_with_the_token(server, headers):
    for method, path in [*every_route(server), ("options", "/api/runs")]:
        response = server.client.request(method, path, headers=headers)
        assert response.status_code == 403
        assert "access-control-allow-origin" not in response.headers


def test_the_own_origin_is_served_and_the_page_may_be_linked_to(server):
    assert server.get("/api/runs", headers={"Origin": server.url}).status_code == 200
    page = server.stranger.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert "frame-ancestors 'none'" in page.headers["content-security-policy"]


@pytest.mark.parametrize(
    "id",
    [
        *("..", ".", "%2e%2e", "../secret", "..%2Fsecret", "inside/..", "%00", "x" * 5000),
        *("runs~..", "runs~secret", "runs", "secret", "linked", "borrowed"),
    ],
    ids=lambda id: id[:20],
)
def test_an_id_cannot_reach_outside_the_folder(server, id):
    def status(method, path):
        connection = http.client.HTTPConnection(server.url.removeprefix("http://"))  # keeps `..`
        connection.request(method, path, headers={"Authorization": f"Bearer {server.token}"})
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert status("GET", "/api/runs/inside/report") == 200
    for method, path in every_route(server):
        if "inside" in path:
            assert status(method.upper(), path.replace("inside", id)) == 404


def test_links_are_not_listed(server):
    assert not {"linked", "borrowed", "runs", "secret"} & set(server.states())


@pytest.mark.parametrize("name", ["..", "../out", "/tmp/out", ".hidden", "a b", "a\n"])
def test_a_name_cannot_reach_outside_the_folder(server, name):
    response = server.post("/api/runs", json=race_spec("x"), params={"name": name})
    assert response.status_code == 422
    assert response.json()["detail"].startswith("name: use up to 64 letters")


@pytest.mark.parametrize("path", ["/api/runs", "/api/runs/inside/resume"])
@pytest.mark.parametrize("in_chunks", [False, True])
def test_an_oversized_body_is_refused(server, path, in_chunks):
    body = b" " * (MOST_BODY_BYTES + 1)
    content = iter([body[:1000], body[1000:]]) if in_chunks else body
    response = server.post(path, content=content, headers={"Content-Type": "application/json"})
    assert response.status_code == 413
    assert "limit of 1 MB" in response.json()["detail"]


def test_a_body_at_the_limit_is_read(server):
    assert "a spec is a mapping" in server.post_yaml(b"#" * MOST_BODY_BYTES).json()["detail"]


def test_a_new_token_is_printed_once_as_a_link(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/#token=[\w-]{43}", server.link)
    assert server.token not in server.errors.read_text()


def test_the_token_reaches_no_log_run_folder_or_target(root):
    (root / "spy.py").write_text("import os; print(os.environ, file=open('seen', 'a')); print(1)")
    with Server(root) as server:
        target = {"command": [sys.executable, "-S", "spy.py", "{parameters}"]}
        server.submit("spy", race_spec("spy", target=target, budget=6, validation=0))
        server.wait_for("spy", "finished")
        assert server.token not in str(server.link)
    assert "PATH" in (root / "seen").read_text()
    for path in root.parent.rglob("*"):
        assert path.is_dir() or server.token.encode() not in path.read_bytes()
