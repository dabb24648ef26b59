import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import * as store from "../../../absorb_cli/serve/static/store.js";

const { state } = store;
const field = { edit: { kind: "SetKey", key: "skip" } };
const adding = (value) => ({ ...field.edit, value });

// A stand-in for the server, whose recipe is the values that it was sent, end to end.
let disk;
globalThis.fetch = async (url, { method, body }) => {
  const part = new URL(url, "http://127.0.0.1").pathname.split("/")[4];
  const revision = `of ${disk.text}`;
  if (disk.isStopped) throw new TypeError("Failed to fetch");
  if (part === "reading") return Response.json({ outcome: 0, tabs: [{}], of: disk.text });
  if (part === "run") return Response.json({ revision });
  if (method === "PUT") {
    const change = JSON.parse(body);
    if (change.revision !== revision) return new Response("Conflict", { status: 409 });
    if (change.edit?.value === "bad") return new Response("Not a number", { status: 400 });
    disk.text = change.text ?? disk.text + change.edit.value;
  }
  return Response.json({
    name: "r",
    sheet: "a.csv",
    notice: "",
    document: {},
    text: disk.text,
    revision: `of ${disk.text}`,
  });
};

beforeEach(async () => {
  disk = { text: "" };
  await store.attempt(() => store.load("r"));
});

test("quick edits are saved in order, each against the revision before it", async () => {
  await Promise.all([..."abc"].map((value) => store.edit(adding(value))));
  assert.deepEqual(
    [disk.text, state.shown.reading.of, state.pending, state.alert],
    ["abc", "abc", 0, ""],
  );
});

test("undo goes back one edit at a time, however quickly it is pressed", async () => {
  for (const value of "abc") await store.edit(adding(value));
  await Promise.all([store.undo(), store.undo()]);
  assert.deepEqual([disk.text, state.past.length], ["a", 1]);
  await Promise.all([store.undo(), store.undo()]);
  assert.deepEqual([disk.text, state.past.length], ["", 0]);
});

test("an edit that changes nothing leaves nothing to undo", async () => {
  await store.edit(adding(""));
  assert.deepEqual(state.past, []);
});

test("a refused entry stays with its field until it is corrected", async () => {
  await store.enter(field, "bad");
  assert.deepEqual([...state.refusals.values()], [{ entry: "bad", reason: "Not a number" }]);
  assert.deepEqual([disk.text, state.alert, state.past], ["", "", []]);
  await store.enter(field, "2");
  assert.deepEqual([disk.text, state.refusals.size], ["2", 0]);
});

test("another window's change is followed, and is neither overwritten nor undone", async () => {
  await store.edit(adding("a"));
  disk.text = "theirs";
  await Promise.all([store.edit(adding("b")), store.edit(adding("c"))]);
  assert.deepEqual([disk.text, state.shown.review.text, state.past], ["theirs", "theirs", []]);
  assert.equal(state.alert, store.CHANGED_ELSEWHERE);
});

test("a text that was begun before another window's change is refused", async () => {
  const saw = state.loads;
  disk.text = "theirs";
  await store.catchUp();
  assert.equal(await store.perform(store.savingText("mine", saw)), store.CHANGED_ELSEWHERE);
  assert.equal(disk.text, "theirs");
});

test("a server that has stopped is reported, until it answers again", async () => {
  disk.isStopped = true;
  await store.catchUp();
  assert.match(state.alert, /not answering/);
  disk.isStopped = false;
  await store.catchUp();
  assert.equal(state.alert, "");
});
