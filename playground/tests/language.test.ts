// The language's cases and the examples, through the WebAssembly build.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Advance, Program, Report, Workbench } from "../src/protocol.ts";
import { readClock } from "../src/run/clock.ts";
import { examples, expectedOutput, languageCases, load, neighboursOf, program } from "./support.ts";

const workbench = load<Workbench>("workbench.wasm");
/** As `STEPS` in `tests/support/cases.rs`. */
const MOST_SYMBOLS = 500_000_000;
const SLICE = 200_000;

function advance(motion: Advance["motion"], symbols: number, more: Partial<Advance> = {}) {
  return workbench.call("advance", { motion, symbols, breakpoints: [], clock: readClock(), ...more }).result;
}

function run(source: Program, input = "") {
  workbench.call("start", { program: source, input });
  const text = { output: "", trace: "", typed: "" };
  for (let symbols = 0; symbols < MOST_SYMBOLS; symbols += SLICE) {
    const report = advance("run", SLICE);
    for (const piece of report.pieces) text[piece.kind] += piece.text;
    if (report.state !== "running") return { ...text, ...report };
  }
  assert.fail("the program does not end");
}

function assertIncludes(text: string, part: string) {
  assert.ok(text.includes(part), `${JSON.stringify(part)} is not in:\n${text}`);
}

for (const [title, keys] of languageCases()) {
  test(title, () => {
    const name = keys.file ?? "case.mou";
    const bytes = keys.source_hex === undefined ? Buffer.from(keys.source ?? "") : Buffer.from(keys.source_hex, "hex");
    const open = () => {
      const { text, isEncodingGuessed } = workbench.call("open", { name }, bytes).result;
      const limits = { memory: keys.memory, stack: keys.stack, calls: keys.calls };
      const settings = { name, dialect: keys.dialect ?? "83", neighbours: neighboursOf(keys) };
      return { source: { ...program(text, settings), limits }, isEncodingGuessed };
    };
    const { compile_error: refusal } = keys;
    if (refusal !== undefined) {
      const start = () => workbench.call("start", { program: open().source, input: "" });
      return assert.throws(start, ({ message }: Error) => message.includes(refusal) && !message.includes("a bug"));
    }

    const { source, isEncodingGuessed } = open();
    // The editor shows only the warnings of its own file.
    if (source.neighbours.length === 0) {
      const { diagnostics } = workbench.call("check", { program: source }).result;
      const hasWarning = isEncodingGuessed || diagnostics.some(({ severity }) => severity === 2);
      assert.equal(hasWarning, keys.warning !== undefined, JSON.stringify(diagnostics));
    }
    if (keys.stdout === undefined) return void workbench.call("start", { program: source, input: "" });
    const { state, output, trace, error } = run(source, keys.stdin);
    assert.equal(output, keys.stdout);
    assert.equal(state, keys.run_error === undefined ? "finished" : "failed", error ?? "");
    assertIncludes(trace + (error ?? ""), keys.run_error ?? "");
    assertIncludes(trace + (error ?? ""), keys.trace ?? "");
  });
}

for (const example of examples.filter((one) => one.program.name !== "cellar.mse")) {
  test(`the example ${example.program.name}`, () => {
    const { output, trace } = run(example.program, example.input);
    assert.equal(output + trace, expectedOutput(example.program.name));
  });
}

test("a file that one run writes is there for the next", () => {
  const decimal = (text: string) => run(program(text, { dialect: "2002" }));
  assert.match(decimal("7 0 &fopen").error ?? "", /mouse.007 cannot be opened: there is no such file/);
  assert.equal(decimal("7 1 &fopen 42 7 &f!").state, "finished");
  assert.equal(decimal("7 0 &fopen 7 &f? !").output, "42");
  assert.match(decimal(`7 1 &fopen ( 7 &f" ${"x".repeat(1000)}" )`).error ?? "", /the file is too large/);
});

test("the clock is the caller's", () => {
  const source = program('&year ! " " &month ! " " &dom ! " " &doy ! " " &hour !', { dialect: "2002" });
  workbench.call("start", { program: source, input: "" });
  const { pieces } = advance("run", SLICE, { clock: readClock(new Date(2024, 2, 1, 13)) });
  assert.deepEqual(pieces, [{ kind: "output", text: "2024 3 1 61 13" }]);
});

test("a character that is written a byte at a time arrives whole", () => {
  workbench.call("start", { program: program("195 !' 169 !' 195 !'"), input: "" });
  const reports: Report[] = [advance("step", 2), advance("step", 2), advance("run", SLICE)];
  const texts = reports.map(({ pieces }) => pieces.map(({ text }) => text).join(""));
  assert.deepEqual(texts, ["", "é", "\uFFFD"]);
});

test("a short run can be undone from its error, and a long one gives up its history", () => {
  assert.ok(run(program("? 0 / !"), "5").canGoBack);
  assert.deepEqual(advance("back", 1).picture.stack, ["0", "5"]);
  const long = run(program("( n. 1000000 < ^ n. 1 + n: ) n. ! 1 0 /"));
  assert.deepEqual([long.output, long.state, long.canGoBack], ["1000000", "failed", false]);
});

test("a breakpoint is heeded late in a long run, and on the first symbol", () => {
  workbench.call("start", { program: program("( n. 100000 < ^ n. 1 + n: )\nn. !"), input: "" });
  assert.equal(advance("run", SLICE, { breakpoints: [1] }).state, "breakpoint");
  advance("run", SLICE);
  advance("run", SLICE);
  const { state, picture } = advance("run", 100 * SLICE, { breakpoints: [2] });
  assert.deepEqual([state, picture.range?.start], ["breakpoint", { line: 1, character: 0 }]);
});

test("an endless trace, an endless recursion and a full stack each end with a message", () => {
  assert.match(run(program("{ ( 1 a: )")).error ?? "", /stopped after 256 KiB of output/);
  assert.match(run(program("#A; $A #A; @")).error ?? "", /calls are nested too deep/);
  assert.match(run(program("( 1 )")).error ?? "", /stack overflow/);
});
