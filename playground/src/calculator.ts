// From infix to reverse Polish notation, with the tables of the conversion and the evaluation.

import { byId, element, messageOf } from "./dom.ts";
import { type Engine, oneAtATime } from "./engine/engine.ts";
import type { Calculation, Workbench } from "./protocol.ts";

const NOTHING: Calculation = { postfix: "", conversion: [], evaluation: [], problems: "" };

/** Gives the function that brings the tab up to date. */
export function setUpCalculator(engine: Engine<Workbench>): () => void {
  const panel = byId("calculator-panel", HTMLElement);
  const refresh = oneAtATime(async () => {
    if (panel.hidden) return;
    const infix = byId("infix", HTMLInputElement).value;
    const dialect = byId("numbers", HTMLSelectElement).value;
    let result = NOTHING;
    try {
      if (infix.trim() !== "") result = (await engine.call("convert", { infix, dialect })).result;
    } catch (error) {
      result = { ...NOTHING, problems: messageOf(error) };
    }
    byId("postfix", HTMLElement).textContent = result.postfix;
    byId("calculator-problems", HTMLElement).textContent = result.problems.trimEnd();
    fillTable("conversion", result.conversion);
    fillTable("evaluation", result.evaluation);
  });
  panel.addEventListener("input", refresh);
  return refresh;
}

function fillTable(id: string, [headings = [], ...rows]: string[][]): void {
  const row = (tag: "th" | "td", cells: string[]): HTMLElement =>
    element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const area = byId(id, HTMLElement);
  area.hidden = rows.length === 0;
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  area.querySelector("table")?.remove();
  area.append(element("table", "", element("thead", "", row("th", headings)), body));
}
