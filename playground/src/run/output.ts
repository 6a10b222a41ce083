// The area that shows what a program prints, and the error that ends it.

import { byId, element } from "../dom.ts";
import type { Piece } from "../protocol.ts";

/** Text is cut into blocks of about this length, so that adding to it does not lay all of it out again. */
const BLOCK_LENGTH = 2000;

interface Span {
  node: Text;
  text: string;
  /** Its offset in the whole output. */
  start: number;
}

export class Output {
  private readonly area = byId("output", HTMLElement);
  private readonly lines = element("div", "");
  private readonly error = element("div", "run-error");
  private spans: Span[] = [];
  private length = 0;
  private shownLength = 0;
  private block: HTMLElement | undefined;
  private blockStart = 0;

  constructor() {
    this.area.append(this.lines, this.error);
  }

  clear(): void {
    this.lines.replaceChildren();
    this.error.replaceChildren();
    this.spans = [];
    this.length = 0;
    this.shownLength = 0;
    this.block = undefined;
  }

  /** With a `shownLength`, the rest is hidden until a later call shows it again. */
  show(pieces: Piece[], shownLength: number | null, error: string | null): void {
    const isUnchanged = pieces.length === 0 && (shownLength ?? this.length) === this.shownLength;
    if (isUnchanged && (error ?? "") === this.error.textContent) return;
    for (const piece of pieces) this.add(piece);
    this.cut(shownLength ?? this.length);
    this.showError(error ?? "");
  }

  showError(error: string): void {
    this.error.textContent = error;
    this.area.scrollTop = this.area.scrollHeight;
  }

  private add({ kind, text }: Piece): void {
    let rest = text;
    while (rest !== "") {
      if (this.block === undefined) {
        this.block = this.lines.appendChild(element("div", ""));
        this.blockStart = this.length;
      }
      const lineEnd = rest.indexOf("\n", BLOCK_LENGTH - (this.length - this.blockStart));
      const part = lineEnd < 0 ? rest : rest.slice(0, lineEnd + 1);
      const node = new Text(part);
      this.block.append(element("span", kind, node));
      this.spans.push({ node, text: part, start: this.length });
      this.length += part.length;
      rest = rest.slice(part.length);
      if (lineEnd >= 0) this.block = undefined;
    }
  }

  private cut(shownLength: number): void {
    const unchanged = Math.min(shownLength, this.shownLength);
    const first = this.spans.findLastIndex(({ start }) => start <= unchanged);
    for (const { node, text, start } of this.spans.slice(Math.max(first, 0))) {
      const shown = text.slice(0, Math.max(shownLength - start, 0));
      if (node.data !== shown) node.data = shown;
    }
    this.shownLength = shownLength;
  }
}
