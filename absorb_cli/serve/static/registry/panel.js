// A dialog whose contents come from the server, and are asked for again after each change.

import { fetchRecords } from "../api.js";
import { closeDialog, openDialog } from "../dialog.js";
import { element, h } from "../dom.js";
import { button, callout, list, worded } from "../parts.js";
import { editing, perform, state } from "../store.js";

/** @template Reply */
export class Panel {
  /** @param {(review: string) => Promise<Reply>} ask */
  constructor(ask) {
    this.ask = ask;
    /** @type {Reply | null} */
    this.reply = null;
    /** What the last request to the registry came to. @type {string[]} */
    this.news = [];
    this.refusal = "";
    this.doing = "";
    this.saw = state.loads;
    this.review = state.shown?.review.name ?? "";
  }

  /** @param {string} title @param {(reply: Reply) => Child} view */
  open(title, view) {
    const contents = () => [
      this.reply && view(this.reply),
      h(
        "div",
        { class: "registry-foot" },
        h("div", { role: "alert" }, this.refusal && callout("fault", worded(this.refusal))),
        h(
          "div",
          { role: "status" },
          this.doing,
          this.news.length > 0 && callout("caution", list(this.news)),
        ),
        h("div", { class: "actions end" }, button("Close", closeDialog)),
      ),
    ];
    openDialog(title, contents, { look: "wide registry" });
    this.refresh(undefined, "Reading the records…");
  }

  /** @param {() => Promise<unknown>} [first] @param {string} [doing] */
  async refresh(first, doing = "") {
    Object.assign(this, { doing, news: [] });
    const action = async () => {
      await first?.();
      this.reply = await this.ask(this.review);
    };
    await perform(action, (refusal) =>
      Object.assign(this, { refusal, doing: "", saw: state.loads }),
    );
    // The control that was pressed may have gone.
    const dialog = document.querySelector("dialog.registry");
    if (dialog && !dialog.contains(document.activeElement))
      element(".registry-foot button").focus();
  }

  /** @param {Server.Edit} edit */
  change(edit) {
    // A double click must not act on the item that moves up into its place.
    if (!state.pending) this.refresh(editing(edit, { saw: this.saw }));
  }

  /** Make an edit that ends the dialog. @param {Server.Edit} edit */
  decide(edit) {
    if (state.pending) return;
    perform(editing(edit, { saw: this.saw }), (refusal) => {
      if (refusal) Object.assign(this, { refusal, saw: state.loads });
      else closeDialog();
    });
  }

  /** The only use of the network. @param {Record<string, string>} query */
  fetch(query) {
    const fetching = async () => {
      this.news = await fetchRecords(this.review, query);
    };
    if (!state.pending) this.refresh(fetching, "Asking ClinicalTrials.gov…");
  }

  /** @param {string[]} numbers those that would be sent @param {Record<string, string>} query */
  fetchButton(numbers, query) {
    const what = numbers.length > 1 ? `${numbers.length} records` : numbers[0];
    return (
      what &&
      h(
        "div",
        { class: "actions" },
        button(`Fetch ${what} from ClinicalTrials.gov`, () => this.fetch(query)),
        h("small", null, "This uses the internet, and sends only registration numbers."),
      )
    );
  }
}

/**
 * A form on one line, which stays open when it is sent.
 * @param {string} label @param {(form: FormData) => void} send @param {Child[]} boxes
 */
export function lineForm(label, send, ...boxes) {
  /** @type {Props["onsubmit"]} */
  const onsubmit = (event) => {
    event.preventDefault();
    send(new FormData(event.currentTarget));
  };
  return h("form", { class: "line", onsubmit }, boxes, h("button", null, label));
}
