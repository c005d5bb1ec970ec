// What Python sends. Lengths are pixels of the frame, with y downwards; a box is left, top, width, height.

export type Value = string | number | boolean;
export type Values = Record<string, Value>;

interface Common {
  /** The legend's entry that hides it. */
  series?: string;
  opacity?: number;
  /** In a film: it shows only while the chain is in this state. */
  state?: number;
  /** In a film: for each moment, the x up to which it shows. */
  until?: number[];
}
interface Painted extends Common {
  stroke: string;
  width: number;
  fill: string;
  dash?: number[];
}
export interface Path extends Painted {
  kind: "path";
  /** Each is x, y, x, y ... */
  lines: number[][];
  closed?: boolean;
  /** The lines are a marker, drawn at each of these points. */
  at?: number[][];
  /** In a film: the lines are bars, with these tops at each moment. */
  tops?: number[][];
}
export interface Discs extends Painted {
  kind: "discs";
  /** Each is x, y, radius. */
  discs: number[][];
  /** In a film: how far it is moved in each state. */
  shifts?: number[][];
}
export interface Words extends Common {
  kind: "text";
  text: string;
  x: number;
  /** The baseline. */
  y: number;
  size: number;
  align: "left" | "center" | "right";
  fill: string;
  bold?: boolean;
  /** Degrees anticlockwise. */
  angle?: number;
}
export interface Raster extends Common {
  kind: "image";
  box: number[];
  png: string;
}
export type Shape = Path | Discs | Words | Raster;

/** What the pointer is told within `r` of a point or, without `r`, in a whole column. */
export interface Spot {
  x: number;
  y?: number;
  r?: number;
  name: string;
  rows: { label: string; value: string; error?: string; colour?: string; y?: number }[];
}
export interface Button {
  label: string;
  values: Values;
  kind: "column" | "area" | "line" | "disc";
  points: number[];
  r?: number;
  /** Its place among the panel's spots. */
  spot?: number;
}
export interface Panel {
  box: number[];
  clip?: number[];
  shapes: Shape[];
  spots: Spot[];
  buttons: Button[];
}
/** For each moment: the chain's state, what to say, and the milliseconds until the next. Shapes are as at the last. */
export interface Film {
  states: number[];
  captions: string[];
  pauses: number[];
}
export interface Frame {
  alt: string;
  note: string;
  width: number;
  height: number;
  zoom: number;
  shapes: Shape[];
  panels: Panel[];
  legend: { label: string; box: number[]; shapes: Shape[] }[];
  film?: Film;
}

export type Control = { name: string; label: string; value: Value } & (
  | { kind: "count"; min: number; max: number; step: number }
  | { kind: "slider"; stops: number[]; texts: string[] }
  | { kind: "choice" | "typed"; texts: string[] }
  | { kind: "pasted" | "upload"; most: number }
);
export type Action = "reset" | "pin" | "unpin" | "fit" | "save" | "save_tables";

export interface State {
  frame: Frame | null;
  controls?: Control[];
  presets?: string[];
  preset?: string | null;
  actions?: Action[];
  /** HTML, in which Python has escaped every text. */
  tables?: string;
  /** Why the setting has no picture. The frame is then of an earlier one. */
  message?: string;
  status?: string;
  answered?: string | null;
}
export type Request =
  | { action: Action }
  | { action: "set"; values: Values }
  | { action: "preset"; name: string }
  | { action: "upload"; name: string; file: string; content: ArrayBuffer };

/** An explorer's states, as `Store.data` in _stored.py arranges them. */
export interface Stored {
  start: number;
  presets: Record<string, number>;
  /** For each state, its controls' values. */
  settings: Value[][];
  /** For each state, the table and the row of each piece of its JSON. */
  places: number[][][];
  /** A column is its entries with commas between, or the one entry that they all share. */
  tables: string[][];
}
export interface Exercise {
  expected?: number[];
  slips: [remark: string, wrong: number[]][];
  tolerance: number;
  lesson: string;
}
