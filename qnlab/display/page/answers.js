// Checks a numeric answer on the page, in the words of `Exercise.check`.
import { html } from "./dom.js";

/** @import { Exercise } from "./types" */

/**
 * Numbers or fractions, with commas, semicolons or spaces between. What is neither becomes NaN.
 * @param {string} text
 */
function numbersIn(text) {
  const plain = text.replaceAll("−", "-").replaceAll(/\s*\/\s*/g, "/");
  return (plain.match(/[^\s,;[\]()]+/g) ?? []).map((word) => {
    const [above, below = "1", ...more] = word.split("/");
    return above && below && !more.length ? Number(above) / Number(below) : NaN;
  });
}

/**
 * What is wrong with the answer, or nothing.
 * @param {string} text
 * @param {Required<Exercise>} exercise
 */
function faultOf(text, { expected, slips, tolerance }) {
  const given = numbersIn(text);
  /** @type {(other: number[], within?: number) => number} */
  const firstMiss = (other, within = tolerance) =>
    other.findIndex((value, i) => !(Math.abs(given[i] - value) <= 1e-12 + within * Math.abs(value)));
  const matches = (/** @type {number[]} */ other) => given.length === other.length && firstMiss(other) < 0;
  if (text.includes("%")) return "that looks like a percentage. Give a fraction of 1.";
  if (given.some(Number.isNaN)) return "write a number, such as 0.25 or 1/4. Code needs the notebook.";
  if (matches(expected)) return "";
  if (expected.length === 1 && /^\s*-?\d+,\d+\s*$/.test(text)) return "write a decimal point, not a comma.";
  const slip = slips.find(([, wrong]) => matches(wrong));
  if (slip) return slip[0];
  if (given.length !== expected.length)
    return `the answer should be ${expected.length === 1 ? "one number" : `${expected.length} numbers`}.`;
  const place = firstMiss(expected);
  const value = Number(given[place].toPrecision(5));
  const entry = expected.length === 1 ? value : `entry ${place + 1} of ${expected.length}, ${value},`;
  const near = firstMiss(expected, 3 * tolerance) < 0 ? " It is close: keep more digits along the way." : "";
  return `${entry} is too ${given[place] > expected[place] ? "high" : "low"}.${near}`;
}

/** @param {Exercise} exercise */
export function answerForm(exercise) {
  const { expected, lesson } = exercise;
  if (!expected) return html("p", { class: "aside" }, ["Checking this answer needs the notebook."]);
  const placeholder = expected.length === 1 ? "a number or a fraction" : `${expected.length} numbers, with commas`;
  const input = html("input", { type: "text", placeholder, autocomplete: "off", spellcheck: false });
  const verdict = html("output");
  const form = html("form", {}, [html("label", {}, ["Your answer ", input]), html("button", {}, ["Check"]), verdict]);
  input.oninput = () => verdict.replaceChildren();
  form.onsubmit = (event) => {
    event.preventDefault();
    const fault = faultOf(input.value, { ...exercise, expected });
    verdict.className = fault ? "wrong" : "right";
    verdict.textContent = !input.value.trim() ? "Not answered yet." : fault ? `Not yet: ${fault}` : `Right. ${lesson}`;
  };
  return form;
}
