// Gathers the programs in `examples/` for the page's menu.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { Module } from "../src/engine/module.ts";
import type { Workbench } from "../src/protocol.ts";
import type { Work } from "../src/work/work.ts";
import { PROJECT } from "./paths.ts";

const FOLDERS = ["examples", "examples/dialects", "examples/game"];

export function gatherExamples(code: WebAssembly.Module): Work[] {
  const workbench = new Module<Workbench>(code);
  const examples = [];
  for (const folder of FOLDERS) {
    const entries = readdirSync(join(PROJECT, folder), { withFileTypes: true }).filter((entry) => entry.isFile());
    const names = entries.map(({ name }) => name).sort();
    const files = names.map((name) => {
      const { text, dialect } = workbench.call("open", { name }, readFileSync(join(PROJECT, folder, name))).result;
      return { name, text, dialect };
    });
    for (const file of files) {
      // An example that needs narrow cells says so in its opening comment.
      const cellBits = Number(/--cell-bits (\d+)/.exec(file.text)?.[1] ?? 64);
      const others = files.filter((other) => other !== file && other.dialect === "cpm" && file.dialect === "cpm");
      const neighbours = others.map(({ name, text }) => ({ name, text }));
      // A game is for the visitor to play. The others get the input of their tests.
      const path = join(PROJECT, "tests/examples", `${parse(file.name).name}.in`);
      const input = existsSync(path) && !folder.endsWith("game") ? readFileSync(path, "utf8") : "";
      examples.push({ program: { ...file, cellBits, neighbours }, input });
    }
  }
  return examples;
}
