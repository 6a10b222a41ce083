// Breakpoints on lines, set by a click in the margin or with F9.

import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";
import { element } from "../dom.ts";

class Dot extends GutterMarker {
  override toDOM(): Node {
    return element("span", "breakpoint");
  }
}

const dot = new Dot();
const setLines = StateEffect.define<number[]>();

const dots = StateField.define<RangeSet<Dot>>({
  create: () => RangeSet.empty,
  update(present, { effects, changes, newDoc }) {
    const chosen = effects.find((effect) => effect.is(setLines))?.value;
    if (chosen === undefined && changes.empty) return present;
    // An edit may leave a dot in the middle of a line, and the margin shows only those at its start.
    const lines = chosen ?? offsetsOf(present.map(changes)).map((offset) => newDoc.lineAt(offset).number);
    const ranges = [...new Set(lines)].map((line) => dot.range(newDoc.line(line).from));
    return RangeSet.of(ranges, true);
  },
});

function offsetsOf(set: RangeSet<Dot>): number[] {
  const offsets = [];
  for (const cursor = set.iter(); cursor.value !== null; cursor.next()) offsets.push(cursor.from);
  return offsets;
}

/** The numbers of the lines, from 1. */
export function breakpointsOf(state: EditorState): number[] {
  return offsetsOf(state.field(dots)).map((offset) => state.doc.lineAt(offset).number);
}

function toggle(view: EditorView, offset: number): boolean {
  const line = view.state.doc.lineAt(offset).number;
  const lines = breakpointsOf(view.state);
  const wasSet = lines.includes(line);
  view.dispatch({
    effects: [
      setLines.of(wasSet ? lines.filter((other) => other !== line) : [...lines, line]),
      EditorView.announce.of(`Breakpoint ${wasSet ? "removed from" : "set on"} line ${line}`),
    ],
  });
  return true;
}

const domEventHandlers = { mousedown: (view: EditorView, line: BlockInfo) => toggle(view, line.from) };

export const margin: Extension = [
  dots,
  gutter({ class: "breakpoint-margin", markers: (view) => view.state.field(dots), domEventHandlers }),
  lineNumbers({ domEventHandlers }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];
