"""What the server refuses. Every request goes to a server that the test started."""

import json
import socket

import psutil
import pytest

from absorb_cli.reading.limits import MAX_FILE_BYTES, MAX_RECIPE_BYTES
from absorb_cli.serve.guards import Tokens
from tests.serve.sheets import TRIALS


@pytest.fixture(scope="module")
def review(served):
    return served.upload({"trials.csv": TRIALS}).json()["name"]


def saved(served):
    return sorted(path for path in served.folder.rglob("*") if path.suffix != ".lock")


def test_it_listens_on_loopback_alone(served):
    connections = psutil.Process(served.process.pid).net_connections()
    listening = [tuple(each.laddr) for each in connections if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", served.port)]


@pytest.mark.parametrize("path", ["/api/session", "/api/reviews", "/api/reviews/trials"])
def test_nothing_of_the_users_is_served_without_the_token(served, review, path):
    assert served.ask("GET", f"{path}?token={served.token}", with_token=False).status == 200
    for query in ("", "?token=", "?token=wrong", "?token=%C3%A9"):
        reply = served.ask("GET", path + query, with_token=False)
        assert (reply.status, reply.headers["Set-Cookie"]) == (403, None)
        assert "the whole address" in reply.text
    for token, status in ((served.token, 200), ("x", 403)):
        cookie = {"Cookie": f"absorb-{served.port}={token}"}
        assert served.ask("GET", path, headers=cookie, with_token=False).status == status


def test_the_token_is_never_put_in_a_cookie_or_in_what_needs_no_token(served, review):
    for path in ("/", "/static/api.js", "/api/session", "/api/reviews"):
        reply = served.ask("GET", f"{path}?token={served.token}", with_token=False)
        assert (reply.status, reply.headers["Set-Cookie"]) == (200, None)
    page = served.ask("GET", "/", with_token=False).text
    assert served.token not in page
    assert served.folder.name not in page


def test_a_links_token_opens_only_the_results_files(served, review):
    token = served.ask("GET", "/api/session").json()["files_token"]
    for path, status in {
        f"reviews/{review}/files/report.html": 404,
        "reviews": 403,
        "session": 403,
    }.items():
        assert served.ask("GET", f"/api/{path}?token={token}", with_token=False).status == status


def test_the_token_for_the_browsers_command_line_works_once():
    tokens = Tokens()
    token = tokens.issue_single_use()
    assert [tokens.admit(token), tokens.admit(token)] == [True, False]


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:9000", 200),  # through an ssh tunnel
        ("elsewhere.example", 403),
        ("localhost.elsewhere.example", 403),
        ("127.0.0.1.elsewhere.example:80", 403),
    ],
)
def test_only_a_loopback_host_header_is_answered(served, host, status):
    assert served.ask("GET", f"/?token={served.token}", headers={"Host": host}).status == status


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_page_can_do_nothing_even_with_the_token(served, headers):
    before = saved(served)
    assert served.ask("POST", "/api/reviews?sample=gibson2002.csv", headers=headers).status == 403
    assert saved(served) == before


def test_the_policy_allows_only_our_own_files(served):
    for reply in (served.ask("GET", "/"), served.ask("GET", "/api/reviews", with_token=False)):
        rules = [rule.split() for rule in reply.headers["Content-Security-Policy"].split(";")]
        assert ["default-src", "'none'"] in rules
        assert {source for _, *sources in rules for source in sources} == {"'self'", "'none'"}


@pytest.mark.parametrize("where", ["absolute", "../../private.csv", "../trials/trials.csv"])
def test_a_recipe_can_name_only_a_file_uploaded_with_it(served, review, where):
    private = served.folder.parent / "private.csv"
    private.write_text(TRIALS)
    file = str(private) if where == "absolute" else where
    before, recipe = saved(served), {"mine.toml": f'file = "{file}"'}
    for reply in (
        served.upload(recipe),
        served.upload(recipe | {"other.csv": TRIALS}),
        served.change(review, file=file),
    ):
        assert reply.status == 400
        assert "can name only" in reply.text
    assert saved(served) == before


def test_a_typed_recipe_cannot_name_another_file_either(served, review):
    change = {"revision": served.get(review)["revision"], "text": 'file = "../../private.csv"'}
    assert "can name only" in served.ask("PUT", f"/api/reviews/{review}", json.dumps(change)).text


@pytest.mark.parametrize("name", ["../out.csv", "a\\b.csv", ".hidden.csv", "a\nb.csv", "results"])
def test_an_upload_has_a_plain_name_of_a_readable_kind(served, name):
    before = saved(served)
    assert served.upload({name: TRIALS}).status == 400
    assert saved(served) == before


@pytest.mark.parametrize(
    ("method", "path", "length"),
    [
        ("POST", f"?name=a.csv&size={MAX_FILE_BYTES + 1}", MAX_FILE_BYTES + 1),
        ("POST", f"?name=a.toml&size={MAX_RECIPE_BYTES + 1}", MAX_RECIPE_BYTES + 1),
        ("POST", "?name=a.csv&size=10", MAX_FILE_BYTES + 1),
        ("PUT", "/trials", MAX_RECIPE_BYTES + 1),
    ],
)
def test_too_much_is_refused_before_it_is_read(served, review, method, path, length):
    # No body is sent, so an answer shows that none was awaited.
    reply = served.ask(method, f"/api/reviews{path}", headers={"Content-Length": str(length)})
    assert reply.status == 413


def test_a_body_of_no_stated_length_is_cut_off(served):
    assert served.ask("POST", "/api/reviews?name=a.csv&size=10", iter([b"x" * 11])).status == 413


@pytest.mark.parametrize(
    "path",
    [
        "/api/reviews/..",
        "/api/reviews/trials/files/recipe.toml",
        "/api/reviews/trials/files/..%2Frecipe.toml",
        "/static/../app.py",
    ],
)
def test_no_other_file_is_served(served, review, path):
    assert served.ask("GET", path).status == 404


@pytest.mark.parametrize(
    "document", [None, [], {"outcome": 3}, {"gap": ["x"]}, {"fit": []}, {"size": None}]
)
def test_a_malformed_recipe_is_refused_and_not_saved(served, review, document):
    before = served.get(review)
    whole = before["document"] | document if isinstance(document, dict) else document
    change = json.dumps({"revision": before["revision"], "document": whole})
    assert served.ask("PUT", f"/api/reviews/{review}", change).status == 400
    assert served.get(review) == before


def test_a_port_in_use_is_named(absorb, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = absorb("serve", "--port", port, "--no-browser", "-o", tmp_path)
    assert done.exit_code == 2
    assert f"Cannot listen on port {port}" in done.stderr
