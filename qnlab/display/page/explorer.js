// An explorer in the page. It shows the states that it is given, and knows nothing of where they come from.
import { makeControl, options } from "./controls.js";
import { html } from "./dom.js";
import { PictureView } from "./picture.js";
import { Player } from "./player.js";

/** @import { Action, Control, Request, State } from "./types" */

/** @type {Record<Action, string>} */
const ACTIONS = {
  reset: "Reset",
  pin: "Pin to compare",
  unpin: "Unpin",
  save: "Save picture",
  save_tables: "Save tables",
  fit: "Fit axes",
};

export class ExplorerView {
  /** @param {(request: Request) => void} ask Is given whatever the reader asks for. */
  constructor(ask) {
    this.ask = ask;
    this.presets = html("select", { "aria-label": "Preset" });
    this.presets.onchange = () => ask({ action: "preset", name: this.presets.value });
    this.actions = Object.entries(ACTIONS).map(([action, text]) => {
      const button = html("button", { type: "button", name: action }, [text]);
      button.onclick = () => ask({ action: /** @type {Action} */ (action) });
      return button;
    });
    this.status = html("span", { class: "qn-caption", role: "status" });
    this.bar = html("div", { class: "qn-bar" }, [
      html("label", {}, ["Preset", this.presets]),
      ...this.actions,
      this.status,
    ]);
    this.grid = html("div", { class: "qn-controls" });
    /** @type {Map<string, ReturnType<typeof makeControl>>} */
    this.controls = new Map();
    this.picture = new PictureView((values) => ask({ action: "set", values }));
    this.player = new Player();
    this.message = html("div", { class: "qn-message", role: "alert" });
    this.stage = html("div", { class: "qn-stage" }, [this.message]);
    this.tables = html("div", {
      class: "qn-tables jp-RenderedHTMLCommon",
      tabindex: 0,
      role: "group",
      "aria-label": "Tables",
    });
    this.shownTables = "";
    this.element = html("div", { class: "qn-explorer tex2jax_ignore mathjax_ignore" });
    // JupyterLab would take the arrow keys and Enter for itself. It keeps Ctrl-S and Shift-Enter.
    this.element.onkeydown = (event) => {
      if (!event.ctrlKey && !event.metaKey && !(event.shiftKey && event.key === "Enter")) event.stopPropagation();
    };
    this.element.append(this.stage, this.tables);
  }

  /**
   * @param {State} state
   * @param {boolean} [latest] False while the reader is ahead of this state, so that the controls stay put.
   */
  show(state, latest = true) {
    const { frame, controls, message = "", tables = "" } = state;
    if (controls && !this.bar.parentNode) this.addControls(controls, state.presets ?? []);
    if (latest) {
      for (const control of controls ?? []) this.controls.get(control.name)?.show(control);
      this.presets.value = state.preset ?? "";
    }
    this.showActions(state.actions ?? []);
    this.status.textContent = state.status ?? "";
    this.refuse(message && `No picture for this setting: ${message}`);
    if (tables !== this.shownTables) this.tables.innerHTML = this.shownTables = tables;
    if (!frame) return;
    if (!this.picture.element.parentNode) this.stage.append(this.picture.element);
    this.element.style.setProperty("--zoom", String(frame.zoom));
    this.picture.show(frame, Object.fromEntries((controls ?? []).map(({ name, value }) => [name, value])));
    this.player.show(frame.film, this.picture.drawn);
    if (!frame.film) this.player.element.remove();
    else if (!this.player.element.parentNode) this.stage.before(this.player.element);
  }

  /**
   * @param {Control[]} controls
   * @param {string[]} presets
   */
  addControls(controls, presets) {
    this.presets.append(...options(presets), html("option", { value: "", disabled: true }, ["(your own setting)"]));
    for (const control of controls) {
      const made = makeControl(control, this.ask, (message) => this.refuse(message));
      this.controls.set(control.name, made);
      this.grid.append(made.element);
    }
    this.grid.style.setProperty("--label", `${Math.max(0, ...controls.map(({ label }) => label.length)) * 0.52}em`);
    this.element.prepend(this.bar, this.grid);
  }

  /** @param {string[]} offered */
  showActions(offered) {
    const focused = this.actions.findIndex((button) => button.matches(":focus"));
    for (const button of this.actions) button.hidden = !offered.includes(button.name);
    if (this.actions[focused]?.hidden)
      this.actions
        .slice(1)
        .find((button) => !button.hidden)
        ?.focus();
  }

  /**
   * Dims the picture, and says why it does not belong to the controls. An empty message undoes that.
   * @param {string} message
   */
  refuse(message) {
    this.message.textContent = message;
    this.stage.classList.toggle("qn-refused", message !== "");
  }

  stop() {
    this.player.go(this.player.moment);
  }
}
