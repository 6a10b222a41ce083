// Draws the stack, the letters and the calls, and marks what the last move changed.

import { byId, element } from "../dom.ts";
import type { Picture } from "../protocol.ts";

export class MachineView {
  private previous: Picture | undefined;

  clear(): void {
    this.previous = undefined;
    fill("stack", [], "Empty");
    fill("letters", [], "All 0");
    fill("calls", [], "None");
  }

  show(picture: Picture): void {
    fill("stack", this.stackOf(picture), "Empty");
    fill("letters", this.lettersOf(picture), "All 0");
    const calls = picture.calls.map(({ name, place }) => element("li", "", name, " ", element("span", "aside", place)));
    fill("calls", [...calls, ...more(picture.callDepth - calls.length)], "None");
    this.previous = picture;
  }

  private stackOf({ stack, stackDepth }: Picture): HTMLElement[] {
    const { previous } = this;
    const cells = stack.map((value, fromTop) => {
      if (previous === undefined) return cell([value], false);
      const formerPlace = fromTop - (stackDepth - previous.stackDepth);
      // A value that has only now come into view is not known to have changed.
      const wasInView = formerPlace < previous.stack.length;
      return cell([value], wasInView && previous.stack[formerPlace] !== value);
    });
    return [...cells, ...more(stackDepth - stack.length)];
  }

  private lettersOf({ letters }: Picture): HTMLElement[] {
    const cells = [];
    for (const { letter, address, value, isZero } of letters) {
      const before = this.previous?.letters.find((other) => other.address === address);
      const isChanged = before !== undefined && before.value !== value;
      if (!isZero || isChanged) cells.push(cell([element("var", "", letter), ` = ${value}`], isChanged));
    }
    return cells;
  }
}

function cell(content: (Node | string)[], isChanged: boolean): HTMLElement {
  return element("li", isChanged ? "cell changed" : "cell", ...content);
}

function more(count: number): HTMLElement[] {
  return count > 0 ? [element("li", "aside", `and ${count.toLocaleString("en")} more`)] : [];
}

function fill(id: string, items: HTMLElement[], ifEmpty: string): void {
  byId(id, HTMLElement).replaceChildren(...(items.length > 0 ? items : [element("li", "aside", ifEmpty)]));
}
