// The program at each stage of its compilation, tied to the source line by line.

import { byId, element, messageOf } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import { covers } from "./editor/positions.ts";
import { type Engine, oneAtATime } from "./engine/engine.ts";
import type { Compiler, Listing, Position, Program, Range } from "./protocol.ts";

export class Inside {
  private readonly panel = byId("inside-panel", HTMLElement);
  private readonly stage = byId("stage", HTMLSelectElement);
  private readonly pass = byId("pass", HTMLSelectElement);
  private readonly target = byId("listing-target", HTMLSelectElement);
  private readonly optimise = byId("optimise", HTMLInputElement);
  private readonly area = byId("listing", HTMLElement);
  private readonly status = byId("listing-status", HTMLElement);
  private origins = new Map<Element, Range>();

  constructor(
    private readonly engine: Engine<Compiler>,
    private readonly editor: Editor,
    private readonly program: () => Program,
  ) {
    // Each of these two has its own list of passes.
    for (const control of [this.stage, this.optimise]) {
      control.addEventListener("change", () => this.pass.replaceChildren());
    }
    this.panel.addEventListener("change", () => this.refresh());
    this.area.addEventListener("pointerover", ({ target }) => {
      const range = (target instanceof Element && this.origins.get(target)) || null;
      this.editor.mark("origin", range);
      this.markLines(range?.start);
    });
    this.area.addEventListener("mouseleave", () => this.editor.mark("origin", null));
  }

  /** The code generator is fetched when this tab is first shown. */
  readonly refresh = oneAtATime(async () => {
    if (this.panel.hidden) return;
    this.area.setAttribute("aria-busy", "true");
    if (this.area.childElementCount === 0) this.status.textContent = "Loading the code generator…";
    const [stage, optimise, target] = [this.stage.value, this.optimise.checked, this.target.value];
    try {
      const after = this.pass.value || undefined;
      const { result } = await this.engine.call("list", { program: this.program(), target, optimise, stage, after });
      if (stage === this.stage.value && optimise === this.optimise.checked) this.show(result);
    } catch (error) {
      this.origins.clear();
      this.area.replaceChildren(element("div", "run-error", messageOf(error)));
      this.status.textContent = "There is no code to show.";
    }
    this.area.setAttribute("aria-busy", "false");
  });

  /** Marks the lines that came from the symbol at a position, and scrolls to the first. */
  point(position: Position): void {
    if (this.panel.hidden) return;
    const [first] = this.markLines(position);
    if (!(first instanceof HTMLElement)) return;
    const below = first.offsetTop - this.area.scrollTop;
    // The lines that follow the first should be in sight too.
    const third = this.area.clientHeight / 3;
    if (below < 0 || below > 2 * third) this.area.scrollTop = first.offsetTop - third;
  }

  private markLines(position: Position | undefined): Element[] {
    const marked = [];
    for (const [line, range] of this.origins) {
      const isMarked = position !== undefined && covers(range, position);
      line.classList.toggle("marked", isMarked);
      if (isMarked) marked.push(line);
    }
    return marked;
  }

  private show({ passes, lines, omitted }: Listing): void {
    if (this.pass.options.length === 0) {
      const last = this.stage.value === "stack" ? [] : [new Option("all passes", "")];
      this.pass.replaceChildren(...last, ...passes.map(({ name }) => new Option(name, name)));
    }
    for (const option of this.pass.options) {
      const pass = passes.find(({ name }) => name === option.value);
      if (pass !== undefined) option.text = pass.hasChanged ? pass.name : `${pass.name}: no change`;
    }
    this.pass.disabled = passes.length === 0;
    this.origins.clear();
    const rows = lines.map(({ text, range }) => {
      const row = element("div", range === null ? "line aside" : "line", text);
      if (range !== null) this.origins.set(row, range);
      return row;
    });
    this.area.replaceChildren(...rows);
    this.status.textContent =
      omitted > 0
        ? `The last ${omitted.toLocaleString("en")} lines are left out.`
        : "Point at a symbol in the source, or put the cursor before it, to mark its lines.";
  }
}
