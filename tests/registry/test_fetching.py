"""The client against a stand-in, and the folder that it fills."""

import json
import zipfile
from datetime import UTC, datetime

import pytest

from absorb_cli.registry import client, store
from absorb_cli.registry.client import Client
from absorb_cli.registry.fetching import fetch_lacking, fetch_search
from absorb_cli.registry.store import open_records
from tests.registry.records import number, record, save
from tests.registry.stand_in import StandIn


@pytest.fixture
def registry():
    others = record(4, status="RECRUITING"), record(5, allocation="NON_RANDOMIZED")
    with StandIn(record(1, date=""), record(2), record(3), *others) as server:
        server.waits = []
        server.client = Client(server.address, pace=0, sleep=server.waits.append)
        yield server


def fetched(registry, folder, *numbers):
    records = open_records(folder)
    fetch_lacking(records, map(number, numbers), registry.client, print)
    return records


def held(records):
    return [int(trial.number[3:]) for trial in records.trials]


def said(records):
    return " ".join(notice.message for notice in records.notices)


def test_only_what_is_lacking_is_fetched_and_it_is_kept_with_its_date(registry, tmp_path):
    before = datetime.now(UTC).date().isoformat()
    fetched(registry, save(tmp_path, record(2)), 1, 2, 1)
    assert registry.asked == ["studies/NCT00000001"]
    first, second = open_records(tmp_path).trials
    assert before <= first.date <= datetime.now(UTC).date().isoformat()
    assert second.date == "2026-02-18"


def test_an_alias_is_followed_and_remembered(registry, tmp_path):
    registry.aliases[number(7)] = number(2)
    fetched(registry, tmp_path, 7)
    assert fetched(registry, tmp_path, 7, 2).by_number[number(7)].number == number(2)
    assert registry.asked == ["studies/NCT00000007", "studies/NCT00000002"]


def test_requests_and_redirects_keep_the_pace(registry, tmp_path):
    registry.client.pace, registry.aliases[number(7)] = 1000, number(2)
    fetched(registry, tmp_path, 1, 7)
    assert registry.waits == pytest.approx([1000, 1000], abs=100)


def test_a_redirect_elsewhere_or_in_a_circle_is_not_followed(registry, tmp_path):
    with StandIn(record(1)) as other:
        registry.faults = [(301, {"Location": f"{other.address}/studies/{number(1)}"})]
        registry.aliases[number(2)] = number(2)
        records = fetched(registry, tmp_path, 1, 2, 3)
    assert (other.asked, held(records)) == ([], [3])
    assert "redirected away" in said(records)
    assert "too many times" in said(records)


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ([(404, {})], "NCT00000001 is not in the registry"),
        ([(400, {})], "NCT00000001 was refused"),
        ([b"<html>Sign in</html>"], "is not JSON"),
        ([b'{"protocolSection": 3}'], "is not a record"),
        (["cut"] * 4, "cut short"),
    ],
)
def test_a_record_that_fails_stops_no_other(registry, tmp_path, faults, words):
    registry.faults = [*faults]
    records = fetched(registry, tmp_path, 1, 2)
    assert words in said(records)
    assert [file.name for file in tmp_path.glob("*.json")] == ["NCT00000002.json"]


def test_it_backs_off_for_as_long_as_it_is_asked_to(registry, tmp_path):
    registry.faults = [(429, {"Retry-After": 30}), (429, {}), "cut"]
    records = fetched(registry, tmp_path, 1)
    assert (held(records), said(records), registry.waits) == ([1], "", [30, 4, 8])


@pytest.mark.parametrize(
    ("faults", "words"),
    [([(429, {})] * 4, "busy"), ([(429, {"Retry-After": 3600})], "busy"), ([(403, {})], "refused")],
)
def test_it_gives_up_on_a_registry_that_will_not_answer(registry, tmp_path, faults, words):
    registry.faults = [*faults]
    records = fetched(registry, tmp_path, 1, 2)
    assert (held(records), len(registry.asked)) == ([], len(faults))
    assert words in said(records)


def test_silence_is_tried_again_and_then_given_up(registry, tmp_path):
    registry.client.timeout, registry.faults = 0.2, ["silent"] * 4
    assert "did not answer in time" in said(fetched(registry, tmp_path, 1, 2))
    assert registry.waits == [2, 4, 8]


def test_a_huge_or_endless_reply_is_refused(registry, tmp_path, monkeypatch):
    registry.client.deadline = -1
    assert "too slowly" in said(fetched(registry, tmp_path, 1))
    monkeypatch.setattr(store, "MAX_RECORD_BYTES", 100)
    assert "got a reply of over" in said(fetched(registry, tmp_path, 1))


def test_a_search_follows_its_pages_and_keeps_finished_randomised_trials(registry, tmp_path):
    fetch_search(open_records(tmp_path), "heart failure", "a&b", registry.client, print)
    query = "studies?query.cond=heart+failure&query.intr=a%26b&pageSize=100"
    assert registry.asked == [query, f"{query}&pageToken=2", f"{query}&pageToken=4"]
    assert held(open_records(tmp_path)) == [1, 2, 3]


def test_a_search_that_is_cut_off_says_so(registry, tmp_path, monkeypatch):
    monkeypatch.setattr(client, "MOST_PAGES", 1)
    fetch_search(records := open_records(tmp_path), "pain", "", registry.client, print)
    assert (held(records), records.notices[0].code) == ([1, 2], "search_incomplete")


def test_a_file_of_the_users_is_never_replaced(registry, tmp_path):
    (tmp_path / "NCT00000001.json").write_text("my notes")
    assert held(fetched(registry, tmp_path, 1)) == [1]
    assert (tmp_path / "NCT00000001.json").read_text() == "my notes"


def test_records_pages_lists_and_zips_are_read_and_the_latest_stands(tmp_path):
    save(tmp_path, record(1, title="new", date="2026-03-01"))
    (tmp_path / "page.json").write_text(json.dumps({"studies": [record(1), record(2)]}))
    (tmp_path / "list.JSON").write_text(json.dumps([record(3)]), encoding="utf-8-sig")
    with zipfile.ZipFile(tmp_path / "more.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a/4.json", json.dumps(record(4)))
        archive.writestr("__MACOSX/._4.json", "\0")
    records = open_records(tmp_path)
    assert (held(records), said(records), records.trials[0].title) == ([1, 2, 3, 4], "", "new")
    assert held(open_records(tmp_path / "more.zip")) == [4]


def test_each_bad_file_is_named_and_stops_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MAX_RECORD_BYTES", 300_000)
    escaping = json.dumps(record(5)).replace("NCT00000005", "../NCT00000005")
    files = {
        "cut.json": json.dumps(record(2))[:50],
        "deep.json": "[" * 100_000,
        "huge.json": " " * 300_001,
        "null.json": "null",
        "other.json": '{"name": 1}',
        "page.json": f'{{"studies": [{escaping}, {json.dumps(record(3))}]}}',
        "text.zip": "no zip",
    }
    for name, text in files.items():
        (save(tmp_path, record(1)) / name).write_text(text)
    records = open_records(tmp_path)
    assert held(records) == [1, 3]
    assert all(name in n.message for name, n in zip(files, records.notices, strict=True))
