// A program with its input: what the page saves, and what a link holds.

import type { Program, SourceFile } from "../protocol.ts";

export interface Work {
  program: Program;
  input: string;
}

const DIALECTS = ["83", "79", "cpm", "2002"];
const CELL_BITS = [16, 32, 64];

export const WELCOME: Work = {
  program: {
    name: "program.mou",
    text: `~ Mouse is a reverse Polish language: 3 4 + is 7.
~ Press Run, or Step to watch the stack.
1 n:
( n. 6 < ^
  n. ! " squared is " #S,n.; ! "!"
  n. 1 + n: )
$

~ A macro. 1% is its first parameter.
$S 1% 1% * @
`,
    dialect: "83",
    cellBits: 64,
    neighbours: [],
  },
  input: "",
};

/** Checks data from outside, and keeps only the fields that are known. */
export function workOf(data: unknown): Work | undefined {
  const { program, input } = fieldsOf(data);
  const { dialect, cellBits, neighbours } = fieldsOf(program);
  const main = fileOf(program);
  if (main === undefined || typeof input !== "string" || !Array.isArray(neighbours)) return undefined;
  if (typeof dialect !== "string" || !DIALECTS.includes(dialect)) return undefined;
  if (typeof cellBits !== "number" || !CELL_BITS.includes(cellBits)) return undefined;
  const files = neighbours.map(fileOf).filter((file) => file !== undefined);
  if (files.length !== neighbours.length) return undefined;
  return { program: { ...main, dialect, cellBits, neighbours: files }, input };
}

export function fieldsOf(data: unknown): Record<string, unknown> {
  return typeof data === "object" && data !== null ? { ...data } : {};
}

function fileOf(data: unknown): SourceFile | undefined {
  const { name, text } = fieldsOf(data);
  return typeof name === "string" && typeof text === "string" ? { name, text } : undefined;
}
