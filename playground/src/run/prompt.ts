// The field in which the visitor answers a program that asks for input.

import { byId } from "../dom.ts";
import type { Typed } from "../protocol.ts";

export class Prompt {
  private readonly form = byId("prompt", HTMLFormElement);
  private readonly field = byId("answer", HTMLInputElement);
  /** A quick typist is ahead of the program. */
  private typedAhead: Typed[] = [];
  private wantsKeys = false;

  constructor(private readonly onTyped: () => void) {
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.send({ kind: "text", text: `${this.takeText()}\n` });
    });
    // A phone's keyboard does not say which key was pressed, so keys are taken from the field's text.
    this.field.addEventListener("input", () => this.sendKeys());
    this.field.addEventListener("keydown", (event) => {
      if (!event.ctrlKey || event.key !== "d") return;
      event.preventDefault();
      this.end();
    });
    byId("end-input", HTMLButtonElement).addEventListener("click", () => this.end());
  }

  /** It then stays open until the run ends, so that no key is lost between two questions. */
  ask(wantsKeys: boolean): void {
    this.wantsKeys = wantsKeys;
    byId("answer-label", HTMLElement).textContent = wantsKeys ? "Press a key" : "Type a line";
    this.form.hidden = false;
    this.field.focus();
    this.sendKeys();
    if (this.typedAhead.length > 0) this.onTyped();
  }

  next(): Typed | undefined {
    return this.typedAhead.shift();
  }

  close(): void {
    if (this.form.contains(document.activeElement)) byId("output", HTMLElement).focus();
    this.form.hidden = true;
    this.field.value = "";
    this.typedAhead = [];
  }

  private sendKeys(): void {
    if (!this.wantsKeys) return;
    for (const key of this.takeText()) this.send({ kind: "text", text: key });
  }

  private end(): void {
    if (this.field.value !== "") this.send({ kind: "text", text: this.takeText() });
    this.send({ kind: "end" });
  }

  private takeText(): string {
    const text = this.field.value;
    this.field.value = "";
    return text;
  }

  private send(typed: Typed): void {
    this.typedAhead.push(typed);
    this.onTyped();
  }
}
