// The page's own shared types. Those of the server's replies are in server.d.ts.

/** What h() gives. */
interface Description {
  tag: string;
  props: Props;
  children: Child[];
}

/** What render() takes. False, null and an empty text stand for nothing. */
type Child = Description | Node | string | number | false | null | undefined | Child[];

type Handler<Happening, Target> =
  ((event: Happening & { currentTarget: Target }) => unknown) | null;

interface Props {
  key?: string | number | null;
  style?: Partial<CSSStyleDeclaration>;
  onclick?: Handler<MouseEvent, HTMLElement>;
  onchange?: Handler<Event, HTMLInputElement>;
  oninput?: Handler<Event, HTMLInputElement>;
  onkeydown?: Handler<KeyboardEvent, HTMLElement>;
  onload?: Handler<Event, HTMLIFrameElement>;
  onsubmit?: Handler<SubmitEvent, HTMLFormElement>;
  ondragover?: Handler<DragEvent, HTMLElement>;
  ondragleave?: Handler<DragEvent, HTMLElement>;
  ondrop?: Handler<DragEvent, HTMLElement>;
  [attribute: string]: unknown;
}

type Step = "open" | "sheet" | "gaps" | "model" | "results";

/** A review as the page shows it. These were fetched together. */
interface Shown {
  review: Server.SavedReview;
  reading: Server.ReviewReading;
  run: Server.RunReport;
  /** Only where it is assessed as a whole review. */
  whole: Server.WholeReviewView | null;
}
