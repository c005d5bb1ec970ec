// Play, pause and step through a film. Python has worked out every moment.
import { html } from "./dom.js";

/** @import { Film, Shape } from "./types" */

/**
 * @param {Shape} shape
 * @param {SVGElement} element
 * @param {number} moment
 * @param {number} state
 */
function pose(shape, element, moment, state) {
  if (shape.state !== undefined) element.style.visibility = shape.state === state ? "" : "hidden";
  if (shape.until)
    element.style.clipPath = `polygon(0 0, ${shape.until[moment]}px 0, ${shape.until[moment]}px 100%, 0 100%) view-box`;
  if (shape.kind === "discs" && shape.shifts) {
    element.classList.add("qn-token");
    element.style.translate = shape.shifts[state].map((length) => `${length}px`).join(" ");
  }
  if (shape.kind === "path" && shape.tops) {
    shape.tops[moment].forEach((top, bar) => {
      const [left, floor, right] = shape.lines[bar];
      element.children[bar].setAttribute("d", `M${left} ${floor}H${right}V${top}H${left}Z`);
    });
  }
}

export class Player {
  constructor() {
    /** @type {Film | undefined} */
    this.film = undefined;
    /** @type {[Shape, SVGElement][]} */
    this.drawn = [];
    this.moment = 0;
    this.timer = 0;
    this.play = html("button", { type: "button", class: "qn-play" }, ["Play"]);
    this.pause = html("button", { type: "button" }, ["Pause"]);
    const step = html("button", { type: "button" }, ["Step"]);
    this.bar = html("input", { type: "range", min: 0, "aria-label": "Moment of the run" });
    this.caption = html("span", { class: "qn-caption" });
    this.element = html("div", { class: "qn-player" }, [this.play, this.pause, step, this.bar, this.caption]);
    this.play.onclick = () => this.go(this.atEnd() ? 0 : this.moment + 1, true);
    this.pause.onclick = () => this.go(this.moment);
    step.onclick = () => this.go(this.atEnd() ? 0 : this.moment + 1);
    this.bar.oninput = () => this.go(this.bar.valueAsNumber);
  }

  atEnd() {
    return this.moment >= (this.film?.states.length ?? 0) - 1;
  }

  /**
   * A new film takes up where the last one stood, so that two settings can be compared.
   * @param {Film | undefined} film
   * @param {[Shape, SVGElement][]} drawn
   */
  show(film, drawn) {
    const moment = this.film && this.atEnd() ? Infinity : this.moment;
    this.film = film;
    this.drawn = drawn;
    this.bar.max = String((film?.states.length ?? 1) - 1);
    this.go(moment, this.timer !== 0);
  }

  /** @param {number} moment */
  go(moment, playing = false) {
    clearTimeout(this.timer);
    this.timer = 0;
    if (!this.film) return;
    const { states, captions, pauses } = this.film;
    this.moment = Math.min(moment, states.length - 1);
    for (const [shape, element] of this.drawn) pose(shape, element, this.moment, states[this.moment]);
    this.bar.valueAsNumber = this.moment;
    this.bar.setAttribute("aria-valuetext", captions[this.moment]);
    this.caption.textContent = captions[this.moment];
    if (playing && !this.atEnd()) this.timer = setTimeout(() => this.go(this.moment + 1, true), pauses[this.moment]);
    this.element.classList.toggle("qn-playing", this.timer !== 0);
  }
}
