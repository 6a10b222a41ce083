// The program in hand: its text in the editor, its settings and its input. Each change is saved.

import { button, byId, dismissNotice, notify } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { type Draft, rememberInThisTab, save, unchanged } from "./drafts.ts";
import { WELCOME, type Work } from "./work.ts";

interface Listener {
  onLoad(): void;
  onProgramChange(): void;
}

export class Desk {
  private readonly dialect = byId("dialect", HTMLSelectElement);
  private readonly cellBits = byId("cell-bits", HTMLSelectElement);
  private readonly input = byId("input", HTMLTextAreaElement);
  private draft = unchanged(WELCOME);
  private isKept = true;

  constructor(
    private readonly editor: Editor,
    private readonly listener: Listener,
  ) {
    this.dialect.addEventListener("change", () => this.noteProgramChange());
    this.cellBits.addEventListener("change", () => this.noteProgramChange());
    this.input.addEventListener("input", () => this.save());
    // A page that cannot save lets the browser ask before it is left.
    addEventListener("beforeunload", (event) => {
      if (!this.isKept) event.preventDefault();
    });
  }

  get work(): Work {
    const [dialect, cellBits] = [this.dialect.value, Number(this.cellBits.value)];
    const program = { ...this.draft.work.program, text: this.editor.text, dialect, cellBits };
    return { program, input: this.input.value };
  }

  /** Puts another program in the place of this one, and offers the way back if this one was the visitor's own. */
  replace(draft: Draft, message?: string): void {
    const { draft: before, isKept: wasKept } = this;
    this.load(draft);
    const restore = button("Restore my program", () => {
      this.replace(before);
      if (!wasKept) this.save();
    });
    if (!wasKept) notify(message ?? "", " The program before it could not be saved. ", restore);
    else if (message === undefined) dismissNotice();
    else notify(message, " ", before.key === undefined ? "" : restore);
  }

  load(draft: Draft): void {
    const { program, input } = draft.work;
    this.draft = draft;
    this.isKept = true;
    this.editor.load(program.text);
    this.dialect.value = program.dialect;
    this.cellBits.value = String(program.cellBits);
    this.input.value = input;
    byId("file-name", HTMLElement).textContent = program.name;
    this.fitCellBits();
    rememberInThisTab(draft);
    this.listener.onLoad();
    this.listener.onProgramChange();
  }

  noteProgramChange(): void {
    this.fitCellBits();
    this.save();
    this.listener.onProgramChange();
  }

  /** A dialect whose cells are not integers has no choice of width. */
  private fitCellBits(): void {
    const fixed = this.dialect.selectedOptions[0]?.dataset.cellBits;
    this.cellBits.disabled = fixed !== undefined;
    if (fixed !== undefined) this.cellBits.value = fixed;
  }

  private save(): void {
    const { draft, isKept } = save(this.draft, this.work);
    if (this.isKept && !isKept) notify("The browser cannot save this program: its storage is full or turned off.");
    this.draft = draft;
    this.isKept = isKept;
    rememberInThisTab(draft);
  }
}
