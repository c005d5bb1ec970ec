// The explorer as an anywidget. One request at a time goes to the kernel, and a slider's latest value replaces the rest.
import { unique } from "./dom.js";
import { ExplorerView } from "./explorer.js";

/** @import { Request, State } from "./types" */

/**
 * @typedef {object} Model
 * @property {(name: "shown") => string} get
 * @property {(event: string, callback: () => void) => void} on
 * @property {(event: string, callback: () => void) => void} off
 * @property {(content: object, callbacks?: object, buffers?: ArrayBuffer[]) => void} send
 */

// Drawing the saved PNG holds up the kernel, so it waits for this many milliseconds of quiet, or for the reader to leave.
const REST = 800;
const PATIENCE = 700;
const LOST = 10_000; // after this long, a request may have been lost with the connection

/** @param {{model: Model, el: HTMLElement}} widget */
function render({ model, el }) {
  /** @type {Request[]} */
  const queue = [];
  let [awaited, sentAt, timer] = ["", 0, 0];

  function rest() {
    if (awaited || !timer) return;
    clearTimeout(timer);
    timer = 0;
    model.send({ action: "rest" });
  }

  function send() {
    const request = queue.shift();
    clearTimeout(timer);
    awaited = request ? unique() : "";
    if (!request) {
      timer = setTimeout(rest, REST);
      return;
    }
    sentAt = performance.now();
    timer = setTimeout(() => {
      view.status.textContent = "Waiting for the kernel. If it was restarted, choose Run > Run All Cells.";
      view.element.setAttribute("aria-busy", "true");
    }, PATIENCE);
    model.send(
      { ...request, id: awaited, content: undefined },
      undefined,
      "content" in request ? [request.content] : [],
    );
  }

  const view = new ExplorerView((request) => {
    const last = queue.at(-1);
    if (request.action === "set" && last?.action === "set") last.values = { ...last.values, ...request.values };
    else queue.push(request);
    if (!awaited || performance.now() - sentAt > LOST) send();
  });

  function receive() {
    /** @type {State} */
    const state = JSON.parse(model.get("shown"));
    if (awaited && state.answered === awaited) send();
    view.element.removeAttribute("aria-busy");
    view.show(state, !awaited);
  }

  view.element.addEventListener("pointerleave", rest);
  view.element.addEventListener("keydown", (event) => (event.ctrlKey || event.metaKey) && rest());
  model.on("change:shown", receive);
  receive();
  el.append(view.element);
  return () => {
    model.off("change:shown", receive);
    clearTimeout(timer);
    view.stop();
  };
}

export default { render };
