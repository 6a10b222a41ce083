// The source editor. CodeMirror holds the text, and all that it shows of Mouse comes from the compiler.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, type StateEffect } from "@codemirror/state";
import { Decoration, EditorView, highlightSpecialChars, keymap } from "@codemirror/view";
import { byId, messageOf } from "../dom.ts";
import { type Engine, oneAtATime } from "../engine/engine.ts";
import type { Position, Program, Range, Workbench } from "../protocol.ts";
import { assistance } from "./assistance.ts";
import { breakpointsOf, margin } from "./breakpoints.ts";
import { coloursOf, hintsOf, Layer } from "./layers.ts";
import { positionOf, spanOf } from "./positions.ts";
import { diagnosticsOf, listProblems } from "./problems.ts";

interface Owner {
  program(): Program;
  onEdit(): void;
  /** The pointer or the cursor has moved to this place. */
  onPoint(position: Position): void;
}

/** A symbol can be the next to run, the one that failed, or the origin of a line in a listing. */
type Mark = "next" | "failed" | "origin";

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor", HTMLElement) });
  private readonly colours = new Layer();
  private readonly hints = new Layer();
  private readonly marks: Record<Mark, Layer> = { next: new Layer(), failed: new Layer(), origin: new Layer() };

  constructor(
    private readonly engine: Engine<Workbench>,
    private readonly owner: Owner,
  ) {}

  get text(): string {
    return this.view.state.doc.toString();
  }

  get breakpoints(): number[] {
    return breakpointsOf(this.view.state);
  }

  /** Begins afresh, with no breakpoints and nothing to undo. */
  load(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions() }));
  }

  /** Marks a symbol and scrolls the editor to it, or takes the mark away. */
  mark(kind: Mark, range: Range | null): void {
    const { from, to } = range === null ? { from: 0, to: 0 } : spanOf(this.view.state.doc, range);
    const marks = from < to ? [Decoration.mark({ class: `symbol-${kind}` }).range(from, to)] : [];
    this.view.dispatch({ effects: this.marks[kind].replace.of(Decoration.set(marks)) });
    if (range !== null) this.reveal(from);
  }

  /** Brings the colours, the hints and the problems up to date. */
  readonly check = oneAtATime(async () => {
    const { doc } = this.view.state;
    let diagnostics: Diagnostic[];
    let effects: StateEffect<unknown>[] = [];
    try {
      const { result } = await this.engine.call("check", { program: this.owner.program() });
      diagnostics = diagnosticsOf(doc, result);
      effects = [this.colours.replace.of(coloursOf(doc, result)), this.hints.replace.of(hintsOf(doc, result))];
    } catch (error) {
      diagnostics = [{ from: 0, to: 0, severity: "error", message: messageOf(error) }];
    }
    if (this.view.state.doc !== doc) return;
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics), { effects });
    listProblems(this.view, diagnostics);
  });

  /** CodeMirror's own way would scroll the page too, and on a phone take the stack out of sight. */
  private reveal(offset: number): void {
    const { top, bottom } = this.view.lineBlockAt(offset);
    const scroller = this.view.scrollDOM;
    const isInSight = top >= scroller.scrollTop && bottom <= scroller.scrollTop + scroller.clientHeight;
    if (!isInSight) scroller.scrollTop = top - scroller.clientHeight / 2;
  }

  private extensions(): Extension {
    return [
      margin,
      history(),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      assistance(this.engine, () => this.owner.program()),
      [this.colours, this.hints, ...Object.values(this.marks)],
      // Without a tabindex, a checker takes the scrolling box around the text to be out of the keyboard's reach.
      EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) this.owner.onEdit();
        else if (selectionSet) this.owner.onPoint(positionOf(state.doc, state.selection.main.head));
      }),
      EditorView.domEventHandlers({ mousemove: (event) => this.point(event) }),
    ];
  }

  private point({ clientX: x, clientY: y }: MouseEvent): void {
    const nearest = this.view.posAndSideAtCoords({ x, y });
    if (nearest === null) return;
    const offset = nearest.assoc < 0 ? Math.max(nearest.pos - 1, 0) : nearest.pos;
    this.owner.onPoint(positionOf(this.view.state.doc, offset));
  }
}
