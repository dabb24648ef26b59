// The whole review beside the registry: leads, differences, trials that it lacks, and a search.

import { getRegistry } from "../api.js";
import { textIn } from "../dialog.js";
import { h } from "../dom.js";
import { button, callout, disclosure, labelled, list, textBox } from "../parts.js";
import { lookUp } from "./lookup.js";
import { lineForm, Panel } from "./panel.js";

export function showRegistry() {
  const panel = new Panel(getRegistry);
  /** @param {Server.RegistryItem} item */
  const item = ({ text, detail, offer }) =>
    entry(text, detail, offer?.words, () => offer && panel.change(offer.edit));
  /** @param {FormData} form */
  const search = (form) => {
    const terms = {
      condition: textIn(form, "condition"),
      intervention: textIn(form, "intervention"),
    };
    if (terms.condition.trim() || terms.intervention.trim()) panel.fetch(terms);
    else panel.refresh(async () => panel.news.push("Give a condition or an intervention."));
  };
  panel.open("The trial registry", (reply) => [
    h("p", null, reply.summary),
    list(reply.findings, "aside"),
    reply.warnings.length > 0 && callout("caution", list(reply.warnings)),
    panel.fetchButton(reply.to_fetch, {}),
    part("Gaps that a record may fill", "", reply.leads.map(lead)),
    part("Results that differ from the posted ones", reply.compared, reply.differences.map(lead)),
    part("Results that you accepted", "", reply.accepted.map(item)),
    part("Trials that the review does not list", reply.lacking_note, reply.lacking.map(item)),
    lineForm(
      "Search ClinicalTrials.gov",
      search,
      labelled("Condition", textBox("condition", "")),
      labelled("Intervention", textBox("intervention", "")),
    ),
    h(
      "p",
      { class: "aside" },
      "A search uses the internet, and sends only these terms. ",
      `Records are kept in ${reply.folder}. ${reply.credit}`,
    ),
  ]);
}

/** @param {Server.RegistryLead} lead */
function lead({ study, outcome, number, detail }) {
  return entry(`${outcome} in ${study}`, detail, "Look", () => lookUp(study, outcome, number));
}

/** @param {string} text @param {string} detail @param {string | undefined} verb @param {() => void} act */
function entry(text, detail, verb, act) {
  return [
    h("span", null, text, h("small", null, detail)),
    verb && button(verb, act, { "aria-label": `${verb}: ${text}` }),
  ];
}

/** @param {string} title @param {string} note @param {Child[]} entries */
function part(title, note, entries) {
  const remark = note && h("p", { class: "aside" }, note);
  if (entries.length === 0) return remark;
  return disclosure(`${title} (${entries.length})`, null, remark, list(entries, "entries"));
}
