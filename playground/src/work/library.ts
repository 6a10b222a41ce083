// The menu of examples and of the visitor's own programs, and opening files.

import { byId, element, messageOf, notify } from "../dom.ts";
import { type Engine, fetchBytes } from "../engine/engine.ts";
import type { Workbench } from "../protocol.ts";
import type { Desk } from "./desk.ts";
import { type Draft, savedDrafts, unchanged } from "./drafts.ts";
import { WELCOME, type Work } from "./work.ts";

/** One byte more than mousec compiles is enough for it to refuse a file. */
const MOST_BYTES_READ = (8 << 20) + 1;
const LONGEST_TITLE = 40;

export class Library {
  private readonly menu = byId("examples", HTMLSelectElement);
  private readonly own = element("optgroup", "");
  private readonly choices = new WeakMap<HTMLOptionElement, Draft>();

  constructor(
    private readonly engine: Engine<Workbench>,
    private readonly desk: Desk,
  ) {
    this.own.label = "Your programs";
    this.menu.addEventListener("focus", () => this.listDrafts());
    this.menu.addEventListener("change", () => this.choose());
    const picker = byId("file", HTMLInputElement);
    byId("open", HTMLButtonElement).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      this.open([...(picker.files ?? [])]).catch((error) => notify(messageOf(error)));
      // Or else the same file could not be chosen twice.
      picker.value = "";
    });
    this.listExamples().catch((error) => notify(messageOf(error)));
  }

  /** The menu names an example only for as long as that is what the editor holds. */
  forgetChoice(): void {
    this.menu.selectedIndex = 0;
  }

  private async listExamples(): Promise<void> {
    const examples: Work[] = JSON.parse(new TextDecoder().decode(await fetchBytes("examples.json")));
    const blank = { ...WELCOME, program: { ...WELCOME.program, text: "" } };
    const options = [
      this.option("A blank page", unchanged(blank)),
      ...examples.map((work) => this.option(work.program.name, unchanged(work))),
    ];
    this.menu.append(...options, this.own);
    this.listDrafts();
  }

  private listDrafts(): void {
    const options = savedDrafts().map((draft) => this.option(titleOf(draft), draft));
    this.own.replaceChildren(...options);
    this.own.hidden = options.length === 0;
  }

  private option(label: string, draft: Draft): HTMLOptionElement {
    const option = new Option(label);
    this.choices.set(option, draft);
    return option;
  }

  private choose(): void {
    const [option] = this.menu.selectedOptions;
    const draft = option && this.choices.get(option);
    if (option === undefined || draft === undefined) return;
    this.desk.replace(draft);
    // The arrow keys go on from here.
    option.selected = true;
  }

  /** The first file is shown, and it can chain to the others. */
  private async open(files: File[]): Promise<void> {
    const decoded = [];
    for (const file of files) {
      const bytes = new Uint8Array(await file.slice(0, MOST_BYTES_READ).arrayBuffer());
      const { result } = await this.engine.call("open", { name: file.name }, bytes);
      decoded.push({ name: file.name, ...result });
    }
    const [main, ...others] = decoded;
    if (main === undefined) return;
    const { name, text, dialect, isEncodingGuessed } = main;
    const neighbours = others.map(({ name, text }) => ({ name, text }));
    const program = { ...WELCOME.program, name, text, dialect, neighbours };
    const encoding = isEncodingGuessed ? " It is not UTF-8, so it was read as Windows-1252." : "";
    this.desk.replace(unchanged({ program, input: "" }), `Opened ${name}.${encoding}`);
  }
}

function titleOf({ work, changed }: Draft): string {
  const time = new Date(changed).toLocaleString(undefined, { dateStyle: "short", timeStyle: "short" });
  return `${work.program.text.trimStart().slice(0, LONGEST_TITLE).split("\n")[0] || "Empty"} (${time})`;
}
