// Shapes as SVG. Python has placed them all.
import { svg } from "./dom.js";

/** @import { Button, Shape } from "./types" */

const ANCHORS = { left: "start", center: "middle", right: "end" };

/** @param {number[]} box */
export function sides([x, y, width, height]) {
  return { x, y, width, height };
}

/** @param {Shape} shape */
function figures(shape) {
  if (shape.kind === "image") {
    const href = `data:image/png;base64,${shape.png}`;
    return svg("image", { ...sides(shape.box), href, preserveAspectRatio: "none" });
  }
  if (shape.kind === "text") {
    const { x, y, fill, angle } = shape;
    const font = { "font-size": shape.size, "font-weight": shape.bold ? "bold" : undefined };
    const transform = angle ? `rotate(${-angle} ${x} ${y})` : undefined;
    return svg("text", { x, y, fill, transform, "text-anchor": ANCHORS[shape.align], ...font }, [shape.text]);
  }
  const { fill, stroke, width, dash } = shape;
  const look = { fill, stroke, "stroke-width": width, "stroke-dasharray": dash?.join(" ") };
  if (shape.kind === "discs") {
    return svg(
      "g",
      look,
      shape.discs.map(([cx, cy, r]) => svg("circle", { cx, cy, r })),
    );
  }
  const parts = shape.lines.map((line) => `M${line.join(" ")}${shape.closed ? "Z" : ""}`);
  const paths = shape.at
    ? shape.at.map(([x, y]) => svg("path", { d: parts.join(""), transform: `translate(${x} ${y})` }))
    : (shape.closed ? parts : [parts.join("")]).map((d) => svg("path", { d }));
  return svg("g", look, paths);
}

/** @param {Shape} shape */
export function drawShape(shape) {
  const element = figures(shape);
  if (shape.series) element.dataset.series = shape.series;
  if (shape.opacity) element.setAttribute("opacity", String(shape.opacity));
  return element;
}

/** @param {Button} button */
export function drawButton({ label, kind, points, r }) {
  const role = { role: "button", tabindex: 0, "aria-label": label, class: `qn-target qn-${kind}` };
  if (kind === "disc") return svg("circle", { cx: points[0], cy: points[1], r, ...role });
  if (kind !== "line") return svg("polygon", { points: points.join(" "), ...role });
  // The box of a level line has no height, so the two ends give it one.
  const ends = [points.slice(0, 2), points.slice(-2)].map(([cx, cy]) => svg("circle", { cx, cy, r: 1 }));
  return svg("g", role, [svg("polyline", { points: points.join(" ") }), ...ends]);
}
