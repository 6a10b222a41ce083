// Puts the parts of the page together.

import { setUpCalculator } from "./calculator.ts";
import { byId } from "./dom.ts";
import { setUpDownload } from "./download.ts";
import { Editor } from "./editor/editor.ts";
import { Engine, loader } from "./engine/engine.ts";
import { Inside } from "./inside.ts";
import type { Compiler, Program, Workbench } from "./protocol.ts";
import { Runner } from "./run/runner.ts";
import { Tabs } from "./tabs.ts";
import { Desk } from "./work/desk.ts";
import { draftOfThisTab, savedDrafts, unchanged } from "./work/drafts.ts";
import { Library } from "./work/library.ts";
import { setUpSharing } from "./work/share.ts";
import { WELCOME } from "./work/work.ts";

// A run has a worker of its own, so the editor keeps working however busy that is.
const loadWorkbench = loader("workbench.wasm");
const assistant = new Engine<Workbench>(loadWorkbench);
const interpreter = new Engine<Workbench>(loadWorkbench);
const compiler = new Engine<Compiler>(loader("compiler.wasm"));

const program = (): Program => desk.work.program;

const editor: Editor = new Editor(assistant, {
  program,
  onEdit: () => desk.noteProgramChange(),
  onPoint: (position) => inside.point(position),
});
const desk: Desk = new Desk(editor, {
  onLoad: () => runner.reset(),
  onProgramChange() {
    library.forgetChoice();
    runner.abandon();
    editor.check();
    inside.refresh();
  },
});
const library = new Library(assistant, desk);
const inside = new Inside(compiler, editor, program);
const refreshCalculator = setUpCalculator(assistant);
const tabs = new Tabs(() => {
  inside.refresh();
  refreshCalculator();
});
const runner = new Runner(
  interpreter,
  editor,
  () => desk.work,
  () => tabs.select("machine-tab"),
);

desk.load(draftOfThisTab() ?? savedDrafts()[0] ?? unchanged(WELCOME));
setUpSharing(desk);
setUpDownload(compiler, program);

// This must come before the editor, which has a use of its own for these keys.
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    byId("run", HTMLButtonElement).click();
  },
  { capture: true },
);
