// Between the protocol's lines and columns and CodeMirror's offsets. Both count in UTF-16.

import type { Text } from "@codemirror/state";
import type { Position, Range } from "../protocol.ts";

export function offsetOf(doc: Text, { line, character }: Position): number {
  if (line >= doc.lines) return doc.length;
  const { from, to } = doc.line(line + 1);
  return Math.min(from + character, to);
}

export function spanOf(doc: Text, range: Range): { from: number; to: number } {
  return { from: offsetOf(doc, range.start), to: offsetOf(doc, range.end) };
}

export function positionOf(doc: Text, offset: number): Position {
  const line = doc.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

function compare(one: Position, other: Position): number {
  return one.line - other.line || one.character - other.character;
}

/** Whether the character after a position lies in a range. */
export function covers(range: Range, position: Position): boolean {
  return compare(range.start, position) <= 0 && compare(position, range.end) < 0;
}
