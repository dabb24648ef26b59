// The server's routes, each with the type of its reply.

const STOPPED =
  "absorb is not answering. Start it again with “absorb serve”, and open the address that it prints.";
// A cookie would go to every port of this machine. This storage is the page's own.
const TOKEN_KEY = "absorb token";
export const [NO_ANSWER, FORBIDDEN, NOT_FOUND, CONFLICT, TOO_LARGE] = [0, 403, 404, 409, 413];

/** @typedef {Record<string, string | number> | [string, string][]} Query */

/** @type {Server.Session | undefined} */
let session;

export class Refusal extends Error {
  /** @param {string} message @param {number} status @param {string} [box] of a form, at fault */
  constructor(message, status, box = "") {
    super(message);
    this.status = status;
    this.box = box;
  }
}

/** What the server told the page as it loaded. */
export function vocabulary() {
  if (!session) throw new Error("The page has not connected.");
  return session.vocabulary;
}

/**
 * With the token in the address, or else with the one that was kept from an earlier visit.
 * @param {string | null} [offered]
 */
export async function connect(offered) {
  const kept = withStorage((storage) => storage.getItem(TOKEN_KEY)) ?? "";
  /** @type {Server.Session} */
  const opened = await send("/api/session", offered ?? kept, {}).catch((refusal) => {
    if (!offered || !kept) throw refusal;
    return send("/api/session", kept, {});
  });
  withStorage((storage) => storage.setItem(TOKEN_KEY, opened.token));
  session = opened;
}

/** @returns {Promise<Server.ListedReview[]>} */
export const listReviews = () => request("GET", []);

/** @param {string} sample @returns {Promise<Server.SavedReview>} */
export const openSample = (sample) => request("POST", [], { sample });

/** @param {File[]} files @returns {Promise<Server.SavedReview>} */
export const openFiles = (files) => upload([], files, []);

/** @param {string} name @returns {Promise<Server.SavedReview>} */
export const getReview = (name) => request("GET", [name]);

/** @param {string} name @param {string} newName @returns {Promise<Server.SavedReview>} */
export const renameReview = (name, newName) => request("PATCH", [name], { name: newName });

/** @param {string} name @returns {Promise<Server.ListedReview[]>} */
export const deleteReview = (name) => request("DELETE", [name]);

/**
 * @param {Server.SavedReview} review as it was last seen
 * @param {{edit: Server.Edit} | {text: string, set_aside?: object}} change
 * @returns {Promise<Server.SavedReview>}
 */
export const saveChange = ({ name, revision }, change) =>
  request("PUT", [name], {}, JSON.stringify({ revision, ...change }));

/** @param {Server.SavedReview} review @param {File[]} files @returns {Promise<Server.SavedReview>} */
export const replaceSheet = ({ name, revision }, files) =>
  upload([name], files, [["revision", revision]]);

/** @param {string} name @param {number} outcome @returns {Promise<Server.ReviewReading>} */
export const getReading = (name, outcome) => request("GET", [name, "reading"], { outcome });

/** @param {string} name @param {number} outcome @param {number} start @returns {Promise<Server.CellPage>} */
export const getCells = (name, outcome, start) =>
  request("GET", [name, "cells"], { outcome, start });

/**
 * @param {string} name
 * @param {{outcome: number, column: number, rule?: number}} query
 * @returns {Promise<Server.ColumnValues>}
 */
export const getValues = (name, query) => request("GET", [name, "cells"], query);

/** @param {string} name @param {number} outcome @returns {Promise<Server.NamedArm[]>} */
export const getTreatments = (name, outcome) => request("GET", [name, "treatments"], { outcome });

/** @param {string} name @returns {Promise<Server.RegistryOverview>} */
export const getRegistry = (name) => request("GET", [name, "registry"]);

/** @param {string} name @param {Query} query @returns {Promise<Server.RegistryLookup>} */
export const getLookup = (name, query) => request("GET", [name, "registry"], query);

/** @param {string} name @param {Query} query @returns {Promise<string[]>} */
export const fetchRecords = (name, query) => request("POST", [name, "registry"], query);

/** @param {string} name @returns {Promise<Server.WholeReviewView>} */
export const getWhole = (name) => request("GET", [name, "whole"]);
/** @param {string} name @param {Server.StudyOutcome} place @returns {Promise<Server.ResultForm>} */
export const getResultForm = (name, { study, outcome }) =>
  request("GET", [name, "result"], { study, outcome });

/** @param {string} name @returns {Promise<Server.RunReport>} */
export const getRun = (name) => request("GET", [name, "run"]);

/** @param {Server.SavedReview} review @param {string} task @returns {Promise<Server.RunReport>} */
export const startRun = ({ name, revision }, task) =>
  request("POST", [name, "run"], { task, revision });

/** @param {string} name @returns {Promise<Server.RunReport>} */
export const cancelRun = (name) => request("DELETE", [name, "run"]);

/**
 * A link to a file of the very results that are on show.
 * @param {Shown} shown @param {string} file
 */
export function fileAddress({ review, run }, file) {
  const version = run.report_version ? { version: run.report_version } : undefined;
  return address([review.name, "files", file], { token: session?.files_token ?? "", ...version });
}

/** @param {string[]} parts @param {Query} query */
export function address(parts, query) {
  const pairs = Array.isArray(query) ? query : Object.entries(query);
  const search = new URLSearchParams(pairs.map(([key, value]) => [key, String(value)])).toString();
  return ["/api/reviews", ...parts.map(encodeURIComponent)].join("/") + (search && `?${search}`);
}

/** @param {string} method @param {string[]} parts @param {Query} [query] @param {string | Blob} [body] */
async function request(method, parts, query = {}, body = undefined) {
  const ask = () => send(address(parts, query), session?.token ?? "", { method, body });
  return ask().catch(async (refusal) => {
    if (refusal.status !== FORBIDDEN) throw refusal;
    // The server may have been started again, and its new address opened in another tab.
    await connect();
    return ask();
  });
}

/** @param {string} url @param {string} token @param {RequestInit} options */
async function send(url, token, options) {
  const headers = { Authorization: `Bearer ${encodeURIComponent(token)}` };
  const reply = await fetch(url, { ...options, headers }).catch(() => {
    throw new Refusal(STOPPED, NO_ANSWER);
  });
  const box = reply.headers.get("Absorb-Box") ?? "";
  if (!reply.ok) throw new Refusal(await reply.text(), reply.status, box);
  return reply.json();
}

/**
 * The files go end to end in one body, with their names and sizes in the address.
 * @param {string[]} parts @param {File[]} files @param {[string, string][]} query
 */
async function upload(parts, files, query) {
  // The server refuses these too, but a browser does not hear that while it is still sending.
  const large = files.find((file) => file.size > vocabulary().largest_file);
  if (large) throw new Refusal(`${large.name} ${vocabulary().too_large}`, TOO_LARGE);
  for (const { name, size } of files) query.push(["name", name], ["size", String(size)]);
  return request("POST", parts, query, new Blob(files));
}

/** @template T @param {(storage: Storage) => T} use */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    // A browser may forbid it. Each visit then needs the whole address.
    return null;
  }
}
