"""What the page does to a review, without a browser or a server."""

import json

import msgspec

from absorb_cli.serve.desk import Desk
from absorb_cli.serve.workspace import Workspace


class Reviewer:
    def __init__(self, folder, files=None, name=None):
        """With `files`, texts or bytes by name, it begins a review; otherwise it opens `name`."""
        self.desk = Desk(Workspace(folder))
        name = name or self.desk.open_upload(as_bytes(files))["name"]
        self.review = self.desk.workspace.review(name)

    @property
    def recipe(self):
        return self.review.document()

    def reading(self, outcome=0):
        return as_sent(self.desk.reading(self.review, outcome))

    def run(self):
        return as_sent(self.desk.run(self.review))

    def send(self, edit):
        self.desk.save(self.review, {"revision": self.review.revision(), "edit": edit})

    def edit(self, kind, **fields):
        self.send({"kind": kind, **fields})

    def rewrite(self, **keys):
        change = {"revision": self.review.revision(), "document": self.recipe | keys}
        self.desk.save(self.review, change)

    def replace(self, files):
        self.desk.replace_sheet(self.review, as_bytes(files))

    def fields(self, outcome=0):
        """Every control that the server describes, by its label."""
        return {each["label"]: each for each in _holding("choices", self.reading(outcome))}

    def enter(self, label, value, outcome=0):
        self.send(self.fields(outcome)[label]["edit"] | {"value": value})

    def press(self, words, outcome=0):
        offers = (each for each in _holding("edit", self.reading(outcome)) if "words" in each)
        self.send(next(each["edit"] for each in offers if words in each["words"]))

    def effects(self, outcome=0):
        found = self.reading(outcome)["effects"]
        pairs = zip(found["labels"], found["intervals"], strict=True)
        return {label: interval and interval[0] for label, interval in pairs}


def as_bytes(files):
    return {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}


def as_sent(reply):
    return json.loads(json.dumps(reply, default=msgspec.to_builtins))


def _holding(key, value):
    if isinstance(value, dict) and key in value:
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _holding(key, each)
