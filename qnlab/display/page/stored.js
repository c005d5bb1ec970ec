// An explorer whose states were computed in advance. Its controls and its picture always come from one state.
import { html } from "./dom.js";
import { ExplorerView } from "./explorer.js";

/** @import { Request, State, Stored, Value, Values } from "./types" */

export class StoredExplorer {
  /**
   * @param {Stored} stored
   * @param {string} id Its name in a link.
   */
  constructor(stored, id) {
    this.stored = stored;
    this.id = id;
    this.view = new ExplorerView((request) => this.answer(request));
    this.link = html("a", { class: "qn-link" }, ["Link to this setting"]);
    this.view.status.before(this.link);
    this.notice = html("div", { class: "qn-notice", role: "status" });
    this.view.stage.after(this.notice);
    this.place = this.base = stored.start;
    this.controls = this.state(this.place).controls ?? [];
    this.show(this.place);
  }

  /**
   * @param {number} place
   * @returns {State}
   */
  state(place) {
    const { places, tables } = this.stored;
    const pieces = places[place].map(([table, row]) => tables[table].map((column) => column.split(",")[row] ?? column));
    return JSON.parse(pieces.map((piece) => piece.join(",")).join(""));
  }

  /** @param {number} place */
  show(place, notice = "") {
    const state = this.state(place);
    this.place = place;
    if (state.preset) this.base = place;
    this.view.show(state);
    this.notice.textContent = notice;
    const values = this.controls.map(({ name }, i) => [name, String(this.stored.settings[place][i])]);
    this.link.href = `#${encodeURIComponent(this.id)}?${new URLSearchParams(values)}`;
  }

  /** @param {Request} request */
  answer(request) {
    if (request.action === "set") this.set(request.values);
    else if (request.action === "preset") this.show(this.stored.presets[request.name]);
    else if (request.action === "reset") this.show(this.stored.start);
    else this.show(this.place, "A file of your own needs the notebook.");
  }

  /**
   * Goes to the stored setting that has these values, and moves the fewest other controls.
   * @param {Values} values
   */
  set(values) {
    const { settings } = this.stored;
    const spelled = (/** @type {Value} */ value) => String(value).replaceAll(/\s+/g, " ").trim();
    /** @type {(a: Value[], b: Value[]) => number[]} */
    const differences = (a, b) => [...a.keys()].filter((i) => spelled(a[i]) !== spelled(b[i]));
    const wanted = this.controls.map(({ name }, i) => values[name] ?? settings[this.place][i]);
    const costs = settings.map((setting) => {
      const moved = differences(setting, wanted);
      if (moved.some((i) => this.controls[i].name in values)) return Infinity;
      return moved.length && moved.length + 2 * differences(setting, settings[this.base]).length;
    });
    const best = costs.indexOf(Math.min(...costs));
    if (costs[best] === Infinity) {
      this.show(this.place, "That setting needs the notebook. This page has not stored it, so nothing has changed.");
      return;
    }
    const moved = differences(settings[best], wanted).map((i) => `“${this.controls[i].label}”`);
    const notice = `That combination needs the notebook. Here one control moves at a time, so ${moved.join(" and ")} went back.`;
    this.show(best, moved.length ? notice : "");
  }
}
