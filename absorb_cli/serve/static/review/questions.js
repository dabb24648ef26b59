// ROB-ME's questions on one analysis, with our proposals beside the reviewer's own answers.

import { h } from "../dom.js";
import { callout, heading, labelled, select, stepLink, worded } from "../parts.js";
import { update } from "../store.js";
import {
  analysisLink,
  choicesOf,
  chosen,
  eligibleChoices,
  keyField,
  titleOf,
  waiting,
} from "./parts.js";

const SIDES = [
  { value: "unknown", words: "Not known" },
  { value: "lower", words: "Lower effects" },
  { value: "higher", words: "Higher effects" },
];

/** @param {Shown} shown @param {Server.WholeReviewView} whole */
export function questionsStep(shown, whole) {
  const { analyses } = whole;
  const analysis = analyses.find(({ number }) => number === chosen.analysis) ?? analyses[0];
  /** @type {Props["onchange"]} */
  const onchange = ({ currentTarget }) => {
    chosen.analysis = currentTarget.value;
    update({});
  };
  const names = analyses.map((each) => ({ value: each.number, words: titleOf(each) }));
  return [
    heading(
      "Judge the risk of bias due to missing evidence",
      "These are ROB-ME’s questions, in our own words. Your answers take the place of our proposals.",
      stepLink("results", "Next: the report"),
    ),
    waiting(shown, whole),
    h("section", null, h("h2", null, "For the whole review"), sharedQuestions(whole)),
    analysis &&
      h(
        "section",
        null,
        labelled("Analysis", select(names, analysis.number, { onchange })),
        summary(analysis),
        settings(analysis, whole),
        analysis.questions.filter((each) => each.applies).map((each) => question(analysis, each)),
        judgement(analysis, whole),
      ),
  ];
}

/** The second is asked only after a yes to the first. @param {Server.WholeReviewView} whole */
function sharedQuestions({ shared_questions: questions }) {
  const asked = questions.slice(0, questions[0]?.answer === "yes" ? undefined : 1);
  const fields = asked.map(({ number, text, choices, answer }) =>
    keyField(`${number} ${text}`, { key: "rob_me", question: number }, answer, {
      choices: choicesOf("Not answered", choices),
    }),
  );
  return h("div", { class: "form" }, fields);
}

/** @param {Server.WholeAnalysis} analysis */
function summary(analysis) {
  const results = analysis.results.map(([name, text]) =>
    h("span", null, `${name} `, h("strong", null, text)),
  );
  return callout(
    "info",
    analysis.comparison && h("p", { class: "aside" }, `Comparison ${analysis.comparison}`),
    h("p", null, worded(analysis.verdict || analysis.finding)),
    h("p", { class: "review-results" }, results),
    h(
      "p",
      { class: "aside" },
      analysis.eligibility,
      " ",
      analysisLink("gaps", analysis, "See its gaps"),
    ),
  );
}

/** @param {Server.WholeAnalysis} own @param {Server.WholeReviewView} whole */
function settings(own, whole) {
  const analysis = own.number;
  return h(
    "div",
    { class: "form" },
    keyField("Its eligible studies", { key: "eligible", analysis }, own.eligible, {
      choices: eligibleChoices(whole, "As for the whole review", own.eligible),
    }),
    keyField("Favours the treatment", { key: "favoured", analysis }, own.favoured, {
      choices: SIDES,
    }),
    keyField("Smallest effect that matters", { key: "threshold", analysis }, own.threshold, {
      hint: "A ratio as a ratio. With none, conclusions are about no effect.",
    }),
    !own.is_part && keyField("A main analysis", { key: "main", analysis }, own.is_main),
    own.may_be_reanalysis &&
      keyField(
        "It only repeats another’s data",
        { key: "reanalysis", analysis },
        own.is_reanalysis,
      ),
  );
}

/** @param {Server.WholeAnalysis} own @param {Server.AnalysisQuestion} asked */
function question({ number: analysis }, asked) {
  const { number: question, standing, answer, proposed, reason } = asked;
  const unset = standing && !answer ? `${standing} (implied)` : "Not answered";
  return h(
    "div",
    { key: question, class: "question" },
    h(
      "div",
      null,
      h("p", null, h("strong", null, `${question} ${asked.text}`)),
      h("p", { class: "aside" }, proposed && h("em", null, `We propose: ${proposed}. `), reason),
    ),
    h(
      "div",
      { class: "form" },
      keyField(`Your answer to ${question}`, { key: "rob_me", analysis, question }, answer, {
        choices: choicesOf(unset, asked.choices),
      }),
      keyField(`Your reason for ${question}`, { key: "notes", analysis, question }, asked.note),
    ),
  );
}

/** @param {Server.WholeAnalysis} own @param {Server.WholeReviewView} whole */
function judgement({ number: analysis, proposed, judgement, note }, whole) {
  return h(
    "div",
    { class: "question" },
    h(
      "div",
      null,
      h("p", null, h("strong", null, "The risk of bias")),
      proposed && h("p", { class: "aside" }, h("em", null, `We propose: ${proposed}.`)),
    ),
    h(
      "div",
      { class: "form" },
      keyField("Your judgement", { key: "judgement", analysis }, judgement, {
        choices: choicesOf("Not made", whole.judgements),
      }),
      keyField("Your reason for it", { key: "note", analysis }, note),
    ),
  );
}
