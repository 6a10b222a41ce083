// Errors and warnings with their quick fixes, in the text and as a list below it.

import type { Action, Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { button, byId, element, sentence } from "../dom.ts";
import type { Overview } from "../protocol.ts";
import { spanOf } from "./positions.ts";

const SEVERITIES = { 1: "error", 2: "warning", 3: "info" } as const;
/** As many as the command shows. */
const MOST_LISTED = 20;

export function diagnosticsOf(doc: Text, { diagnostics, fixes }: Overview): Diagnostic[] {
  const fixByDiagnostic = new Map(fixes.map((fix) => [JSON.stringify(fix.diagnostics[0]), fix]));
  return diagnostics.map((found) => {
    const fix = fixByDiagnostic.get(JSON.stringify(found));
    const edits = Object.values(fix?.edit.changes ?? {}).flat();
    const action: Action = {
      name: "Fix",
      apply(view) {
        // The fix was made for this very text. A newer one is on its way.
        if (view.state.doc !== doc) return;
        view.dispatch({ changes: edits.map((edit) => ({ ...spanOf(doc, edit.range), insert: edit.newText })) });
        view.focus();
      },
    };
    return {
      ...spanOf(doc, found.range),
      severity: SEVERITIES[found.severity],
      message: found.message,
      renderMessage: () => element("span", "", ...sentence(found.message)),
      actions: fix === undefined ? [] : [action],
    };
  });
}

export function listProblems(view: EditorView, diagnostics: Diagnostic[]): void {
  const items = diagnostics.slice(0, MOST_LISTED).map((diagnostic) => itemOf(view, diagnostic));
  byId("problems", HTMLElement).replaceChildren(...items);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const counts = [count(errors, "error"), count(diagnostics.length - errors, "warning")];
  const summary = counts.filter((text) => text !== "").join(", ") || "No problems";
  // A screen reader speaks each change.
  const shown = byId("problem-count", HTMLElement);
  if (shown.textContent !== summary) shown.textContent = summary;
}

function count(number: number, noun: string): string {
  if (number === 0) return "";
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function itemOf(view: EditorView, { from, to, severity, message, actions = [] }: Diagnostic): HTMLElement {
  const line = view.state.doc.lineAt(from);
  const place = button(`${line.number}:${from - line.from + 1}`, () => {
    view.dispatch({ selection: { anchor: Math.min(from, view.state.doc.length) }, scrollIntoView: true });
    view.focus();
  });
  place.title = "Go to this place";
  const text = element("span", "message", element("b", "", `${severity}: `), ...sentence(message));
  const fixes = actions.map((action) => button(action.name, () => action.apply(view, from, to)));
  return element("li", severity, place, text, ...fixes);
}
