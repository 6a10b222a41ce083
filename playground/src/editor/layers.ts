// What is drawn over the text: the colours, the stack hints and the marked symbols.

import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { element } from "../dom.ts";
import type { Overview } from "../protocol.ts";
import { offsetOf } from "./positions.ts";

/** Decorations that are replaced as a whole, and that move with the text until then. */
export class Layer {
  readonly replace = StateEffect.define<DecorationSet>();
  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (decorations, { effects, changes }) =>
      effects.findLast((effect) => effect.is(this.replace))?.value ?? decorations.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });
}

/** The protocol gives five numbers for each token, and counts its place from the token before. */
export function coloursOf(doc: Text, { legend, colours }: Overview): DecorationSet {
  const marks = legend.map((kind) => Decoration.mark({ class: `token-${kind}` }));
  const ranges = [];
  const position = { line: 0, character: 0 };
  for (let index = 0; index < colours.data.length; index += 5) {
    const [lines = 0, characters = 0, length = 0, kind = 0] = colours.data.slice(index, index + 4);
    position.line += lines;
    position.character = lines === 0 ? position.character + characters : characters;
    const from = offsetOf(doc, position);
    const mark = marks[kind];
    if (mark !== undefined) ranges.push(mark.range(from, from + length));
  }
  return Decoration.set(ranges);
}

class Hint extends WidgetType {
  constructor(private readonly label: string) {
    super();
  }

  override eq(other: Hint): boolean {
    return other.label === this.label;
  }

  /** The style sheet draws the label, so that it is neither copied nor read out as part of the program. */
  toDOM(): HTMLElement {
    const hint = element("span", "stack-hint");
    hint.dataset.label = this.label;
    hint.setAttribute("aria-hidden", "true");
    return hint;
  }
}

export function hintsOf(doc: Text, { hints }: Overview): DecorationSet {
  return Decoration.set(
    hints.map(({ position, label }) =>
      Decoration.widget({ widget: new Hint(label), side: 1 }).range(offsetOf(doc, position)),
    ),
  );
}
