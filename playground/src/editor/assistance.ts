// Hover and completion.

import { autocompletion, type Completion, type CompletionSource, snippet } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { element } from "../dom.ts";
import type { Engine } from "../engine/engine.ts";
import type { CompletionItem, Program, Workbench } from "../protocol.ts";
import { offsetOf, positionOf, spanOf } from "./positions.ts";

const SNIPPET = 2;
/** Most letters are whole symbols, so the list opens by itself only after the language server's two triggers. */
const TRIGGER = /[#&][^\s#&]*/;

export function assistance(engine: Engine<Workbench>, program: () => Program): Extension {
  const hover = hoverTooltip(async ({ state: { doc } }, offset, side) => {
    const position = positionOf(doc, side < 0 ? Math.max(offset - 1, 0) : offset);
    // If the engine has failed, the list of problems says so.
    const reply = await engine.call("hover", { program: program(), position }).catch(() => null);
    if (!reply?.result) return null;
    const [heading = "", ...paragraphs] = reply.result.contents.value.split("\n\n");
    const text = paragraphs.map((paragraph) => element("p", "", paragraph));
    const { from, to } = spanOf(doc, reply.result.range);
    const create = () => ({ dom: element("div", "explanation", element("code", "", heading), ...text) });
    return { pos: from, end: to, create };
  });

  const complete: CompletionSource = async (context) => {
    if (!context.explicit && context.matchBefore(TRIGGER) === null) return null;
    const { doc } = context.state;
    const position = positionOf(doc, context.pos);
    const reply = await engine.call("complete", { program: program(), position }).catch(() => null);
    if (!reply?.result?.length) return null;
    const from = Math.min(...reply.result.map((item) => offsetOf(doc, item.textEdit.range.start)));
    return { from, options: reply.result.map(completionOf) };
  };

  return [hover, autocompletion({ override: [complete], icons: false })];
}

function completionOf({ label, detail, documentation, insertTextFormat, textEdit }: CompletionItem): Completion {
  const apply = insertTextFormat === SNIPPET ? snippet(templateOf(textEdit.newText)) : textEdit.newText;
  return { label, detail, info: documentation || undefined, apply };
}

/** CodeMirror wants braces around each field's number, and no escape before a dollar. Field 0 comes last. */
function templateOf(text: string): string {
  const LAST = 99;
  return text.replace(/\\\$|\$(\d)/g, (_, field) => (field === undefined ? "$" : `\${${Number(field) || LAST}}`));
}
