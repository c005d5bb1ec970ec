// One labelled input for each kind of control.
import { html, unique } from "./dom.js";

/** @import { Control, Request, Value } from "./types" */

/**
 * @typedef {object} Input
 * @property {HTMLElement[]} parts The first is the one that the label names.
 * @property {(control: any) => void} show Is given a control of its own kind.
 */

/**
 * @param {Control & {kind: "count" | "slider"}} control
 * @param {(value: Value) => void} set
 * @returns {Input}
 */
function slider(control, set) {
  const input = html("input", { type: "range" });
  const readout = html("span", { class: "qn-readout", "aria-hidden": true });
  const spell = () => {
    readout.textContent = control.kind === "count" ? input.value : control.texts[input.valueAsNumber];
    input.setAttribute("aria-valuetext", readout.textContent);
  };
  input.oninput = () => {
    spell();
    set(control.kind === "count" ? input.valueAsNumber : control.stops[input.valueAsNumber]);
  };
  return {
    parts: [input, readout],
    show(/** @type {typeof control} */ now) {
      control = now;
      const [min, max, step] = now.kind === "count" ? [now.min, now.max, now.step] : [0, now.stops.length - 1, 1];
      Object.assign(input, { min, max, step });
      input.valueAsNumber = now.kind === "count" ? Number(now.value) : now.stops.indexOf(Number(now.value));
      spell();
      if (now.kind === "count") readout.textContent = String(now.value); // it may lie between two steps
    },
  };
}

/**
 * @param {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} field
 * @param {(value: string) => void} set
 * @returns {Input}
 */
function plain(field, set) {
  let typing = false;
  field.oninput = () => (typing = true);
  const commit = () => {
    const changed = typing || field.type === "select-one";
    typing = false; // first, as the answer may come at once
    if (changed) set(field.value);
  };
  field.onchange = commit;
  field.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || field.type !== "text") return;
    event.preventDefault(); // a change is not always reported while the list of suggestions is open
    commit();
  };
  return {
    parts: [field],
    show({ value }) {
      if (!typing) field.value = value;
    },
  };
}

/** @param {string[]} texts */
export function options(texts) {
  return texts.map((text) => html("option", { value: text }, [text]));
}

/**
 * @param {Control} control
 * @param {(request: Request) => void} ask
 * @param {(message: string) => void} refuse
 * @returns {Input}
 */
function inputFor(control, ask, refuse) {
  const set = (/** @type {Value} */ value) => ask({ action: "set", values: { [control.name]: value } });
  /** @type {(what: string, size: number, most: number) => boolean} */
  const fits = (what, size, most) => {
    const advice = "Put the file beside this notebook, and open it with qnlab.load.";
    if (size > most)
      refuse(`${what} is too large: ${(size / 1e6).toFixed(1)} MB, and the limit here is ${most / 1e6} MB. ${advice}`);
    return size <= most;
  };
  switch (control.kind) {
    case "count":
    case "slider":
      return slider(control, set);
    case "choice":
      return plain(html("select", {}, options(control.texts)), set);
    case "typed": {
      const list = html("datalist", { id: unique() }, options(control.texts));
      const typed = plain(
        html("input", { type: "text", list: list.id, spellcheck: false, placeholder: "type, then Enter" }),
        set,
      );
      return { ...typed, parts: [...typed.parts, list] };
    }
    case "pasted": {
      const area = html("textarea", { rows: 1, spellcheck: false, placeholder: "then click outside this box" });
      return plain(area, (text) => fits("The text", new Blob([JSON.stringify(text)]).size, control.most) && set(text));
    }
    case "upload": {
      const chooser = html("input", { type: "file", hidden: true });
      const button = html("button", { type: "button", "aria-label": "Upload a file" }, ["Upload"]);
      const name = html("span", { class: "qn-caption" });
      button.onclick = () => chooser.click();
      chooser.onchange = async () => {
        const file = chooser.files?.[0];
        if (file && fits(`"${file.name}"`, file.size, control.most)) {
          ask({ action: "upload", name: control.name, file: file.name, content: await file.arrayBuffer() });
        }
        chooser.value = ""; // so that the same file can be chosen again
      };
      return { parts: [button, name, chooser], show: ({ value }) => (name.textContent = value) };
    }
  }
}

/**
 * @param {Control} control
 * @param {(request: Request) => void} ask
 * @param {(message: string) => void} refuse
 */
export function makeControl(control, ask, refuse) {
  const { parts, show } = inputFor(control, ask, refuse);
  parts[0].id = unique();
  if (!parts[0].ariaLabel) parts[0].setAttribute("aria-label", control.label);
  const label = html("label", { for: parts[0].id }, [control.label]);
  return { element: html("div", { class: "qn-control" }, [label, ...parts]), show };
}
