// A frame in the page, with its tips, its legend and its buttons.
import { html, svg, unique } from "./dom.js";
import { drawButton, drawShape, sides } from "./drawing.js";

/** @import { Button, Frame, Panel, Shape, Spot, Values } from "./types" */

/** @type {Record<string, number | undefined>} */
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/**
 * @param {Panel} panel
 * @param {DOMPoint} point
 */
function spotAt({ box: [left, top, width, height], spots }, { x, y }) {
  if (x < left || x > left + width || y < top || y > top + height) return undefined;
  const distance = (/** @type {Spot} */ spot) => Math.hypot(spot.x - x, (spot.y ?? y) - y);
  const near = spots.filter((spot) => spot.r === undefined || distance(spot) <= spot.r + 4);
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

/**
 * @param {SVGElement} button
 * @param {() => void} act
 */
function onPress(button, act) {
  button.addEventListener("click", act);
  button.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    act();
  });
}

export class PictureView {
  /** @param {(values: Values) => void} choose Is given the values of a button that is pressed. */
  constructor(choose) {
    this.choose = choose;
    this.root = svg("svg", { tabindex: 0, "stroke-linejoin": "round" });
    this.tip = html("div", { class: "qn-tip", role: "status", hidden: true });
    this.pointer = svg("g", { class: "qn-pointer" });
    this.element = html("div", { class: "qn-picture" }, [this.root, this.tip]);
    /** @type {Panel[]} */
    this.panels = [];
    /** @type {[Shape, SVGElement][]} */
    this.drawn = [];
    /** @type {Set<string>} */
    this.hidden = new Set();
    /** @type {Spot | undefined} */
    this.spot = undefined;
    this.root.addEventListener("pointermove", (event) => this.point(event));
    this.root.addEventListener("pointerdown", (event) => this.point(event));
    this.root.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.tell());
    this.root.addEventListener("keydown", (event) => this.walk(event));
    // In Chromium, an SVG element that listens for focus takes it, so these listen outside.
    this.element.addEventListener("focusin", ({ target }) => this.focused(target));
    this.element.addEventListener("focusout", () => this.tell());
    /** @type {Map<EventTarget | null, [Panel, Button]>} */
    this.buttons = new Map();
  }

  /**
   * @param {Frame} frame
   * @param {Values} setting The controls' values, to show which column is chosen.
   */
  show(frame, setting = {}) {
    const focused = this.buttons.get(document.activeElement)?.[1];
    const place = [...this.buttons.keys()].indexOf(document.activeElement);
    this.panels = frame.panels;
    this.drawn = [];
    this.buttons.clear();
    const layers = frame.panels.map((panel) => this.drawPanel(panel, setting));
    const ground = svg("g", { "aria-hidden": true }, frame.shapes.map(drawShape));
    const legend = frame.legend.map((entry) => this.drawEntry(entry));
    this.root.replaceChildren(svg("desc", {}, [frame.note]), ground, ...layers, this.pointer, ...legend);
    this.root.setAttribute("viewBox", `0 0 ${frame.width} ${frame.height}`);
    this.root.setAttribute("role", this.buttons.size || legend.length ? "group" : "img");
    this.root.setAttribute("aria-label", frame.alt);
    this.hideSeries();
    this.tell();
    if (focused) {
      const all = [...this.buttons];
      const same = all.find(([, [, button]]) => String(button.points) === String(focused.points)) ?? all[place];
      /** @type {SVGElement} */ (same?.[0] ?? this.root).focus({ preventScroll: true });
    }
  }

  /**
   * @param {Panel} panel
   * @param {Values} setting
   */
  drawPanel(panel, setting) {
    const id = unique();
    const marks = svg("g", { "aria-hidden": true, "clip-path": panel.clip && `url(#${id})` });
    for (const shape of panel.shapes) this.drawn.push([shape, marks.appendChild(drawShape(shape))]);
    const buttons = panel.buttons.map((button) => {
      const element = drawButton(button);
      const chosen = Object.entries(button.values).every(([name, value]) => String(setting[name]) === String(value));
      if (button.kind === "column") element.setAttribute("aria-pressed", String(chosen));
      onPress(element, () => this.choose(button.values));
      this.buttons.set(element, [panel, button]);
      return element;
    });
    const clip = panel.clip ? [svg("clipPath", { id }, [svg("rect", sides(panel.clip))])] : [];
    return svg("g", {}, [...clip, marks, ...buttons]);
  }

  /** @param {Frame["legend"][number]} entry */
  drawEntry({ label, box, shapes }) {
    const role = { role: "button", tabindex: 0, "aria-label": `Show ${label}`, class: "qn-entry" };
    const element = svg("g", role, [svg("rect", { ...sides(box), rx: 4 }), ...shapes.map(drawShape)]);
    const mark = () => element.setAttribute("aria-pressed", String(!this.hidden.has(label)));
    onPress(element, () => {
      if (!this.hidden.delete(label)) this.hidden.add(label);
      mark();
      this.hideSeries();
    });
    mark();
    return element;
  }

  hideSeries() {
    for (const [{ series }, element] of this.drawn) {
      if (series) element.style.display = this.hidden.has(series) ? "none" : "";
    }
  }

  /** @param {PointerEvent} event */
  point(event) {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.root.getScreenCTM()?.inverse());
    const pressable = this.buttons.get(/** @type {Element} */ (event.target).closest(".qn-target"));
    if (pressable && pressable[1].kind !== "column") return this.tellOf(...pressable);
    const panel = this.panels.find((each) => spotAt(each, point));
    this.tell(panel, panel && spotAt(panel, point), pressable?.[1].label);
  }

  /** @param {EventTarget | null} target */
  focused(target) {
    const pressable = this.buttons.get(target);
    if (pressable) this.tellOf(...pressable);
    else if (target === this.root && this.root.matches(":focus-visible")) this.move(1);
  }

  /**
   * The arrow keys go from button to button or, from the picture itself, from spot to spot.
   * @param {KeyboardEvent} event
   */
  walk(event) {
    const step = ARROWS[event.key];
    if (event.key === "Escape") this.tell();
    if (!step) return;
    event.preventDefault();
    const buttons = /** @type {SVGElement[]} */ ([...this.buttons.keys()]);
    const place = buttons.indexOf(/** @type {SVGElement} */ (event.target));
    if (place < 0) this.move(step);
    else buttons.at((place + step) % buttons.length)?.focus();
  }

  /** @param {number} step */
  move(step) {
    const all = this.panels.flatMap((panel) => panel.spots.map((spot) => ({ panel, spot })));
    const next = all.at((all.findIndex(({ spot }) => spot === this.spot) + step) % all.length);
    this.tell(next?.panel, next?.spot);
  }

  /**
   * @param {Panel} panel
   * @param {Button} button
   */
  tellOf(panel, { kind, points, spot, r, label }) {
    const [x, y, ...rest] = points;
    const middle = { x: (x + (rest[0] ?? x)) / 2, y: (y + (rest[1] ?? y)) / 2, r: r ?? 9, name: "", rows: [] };
    const column = kind === "column" && panel.spots.find((each) => each.x >= x && each.x <= rest[0]);
    this.tell(panel, column || panel.spots[spot ?? -1] || middle, label);
  }

  /**
   * Shows a spot's tip, or none.
   * @param {Panel} [panel]
   * @param {Spot} [spot]
   * @param {string} [action] What a click there does.
   */
  tell(panel, spot, action) {
    this.spot = spot;
    this.tip.hidden = !spot;
    this.pointer.replaceChildren();
    if (!panel || !spot) return;
    const rows = spot.rows.filter((row) => !this.hidden.has(row.label));
    const [, top, , height] = panel.box;
    if (spot.r === undefined) this.pointer.append(svg("path", { d: `M${spot.x} ${top}v${height}` }));
    else if (!action) this.pointer.append(svg("circle", { cx: spot.x, cy: spot.y, r: spot.r + 2 }));
    const lines = rows.map(({ label, value, error, colour, y }) => {
      if (y !== undefined && y >= top && y <= top + height) {
        this.pointer.append(svg("circle", { cx: spot.x, cy: y, r: 4.5, style: `fill:${colour};stroke:white` }));
      }
      const key = colour ? [html("i", { style: `background:${colour}` })] : [];
      const cells = [[...key, `${label} `], [`${value} `], [`${error ?? ""} `]];
      return html(
        "div",
        { class: "qn-row" },
        cells.map((cell) => html("span", {}, cell)),
      );
    });
    this.tip.replaceChildren(html("b", {}, [spot.name]), ...lines, html("em", {}, [action ?? ""]));
    this.placeTip(new DOMPoint(spot.x, spot.y ?? top + height / 3), spot.r ?? 0);
  }

  /**
   * Beside the point, on the side that has more room.
   * @param {DOMPoint} point
   * @param {number} clearance
   */
  placeTip(point, clearance) {
    const around = this.element.getBoundingClientRect();
    const { x, y } = point.matrixTransform(this.root.getScreenCTM() ?? undefined);
    const [across, down, gap] = [x - around.left, y - around.top, clearance + 14];
    const left = across < around.width / 2 ? across + gap : across - gap - this.tip.offsetWidth;
    const top = Math.min(down - this.tip.offsetHeight / 2, around.height - this.tip.offsetHeight);
    this.tip.style.translate = `${Math.max(left, 0)}px ${Math.max(top, 0)}px`;
  }
}
