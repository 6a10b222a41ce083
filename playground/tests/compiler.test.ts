// The compiler in WebAssembly has 32-bit pointers, and must still make what the command makes.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DIST, PROJECT, TARGETS } from "../scripts/paths.ts";
import type { Compiler, Program } from "../src/protocol.ts";
import { builtByCommand, examples, languageCases, load, neighboursOf, program } from "./support.ts";

const compiler = load<Compiler>("compiler.wasm");

function assertSameExecutable(source: Program, target: string) {
  const runtime = readFileSync(join(DIST, "runtimes", target, compiler.call("runtime", { program: source }).result));
  const { attachment } = compiler.call("build", { program: source, target }, runtime);
  assert.ok(builtByCommand(source, target).equals(attachment), `the bytes differ for ${target}`);
}

function inTurn(index: number) {
  return TARGETS[index % TARGETS.length] ?? "";
}

for (const example of examples) {
  test(`the executables of ${example.program.name} are the command's`, () => {
    for (const target of TARGETS) assertSameExecutable(example.program, target);
  });
}

// These reach the passes that small programs do not.
const benchmarks = join(PROJECT, "benches/programs");
const benchmarkNames = readdirSync(benchmarks).filter((name) => /\.(mou|m02)$/.test(name));
for (const [index, name] of benchmarkNames.entries()) {
  test(`the executable is the command's: the benchmark ${name}`, () => {
    const dialect = name.endsWith(".m02") ? "2002" : "83";
    assertSameExecutable(program(readFileSync(join(benchmarks, name), "utf8"), { name, dialect }), inTurn(index));
  });
}

for (const [index, [title, keys]] of languageCases().entries()) {
  const { source: text, file: name = "case.mou", dialect = "83" } = keys;
  if (text === undefined || keys.compile_error !== undefined) continue;
  test(`the executable is the command's: ${title}`, () => {
    const source = program(text.replace(/\r\n?/g, "\n"), { name, dialect, neighbours: neighboursOf(keys) });
    assertSameExecutable(source, inTurn(index));
  });
}

function linesFromProduct(stage: string, target: string, after?: string) {
  const source = program('"é😀" ? ? * !');
  const { lines } = compiler.call("list", { program: source, target, optimise: true, stage, after }).result;
  const ofProduct = lines.filter(({ range }) => range?.start.character === source.text.indexOf("*"));
  return ofProduct.map(({ text }) => text).join("\n");
}

test("each stage ties its multiplication to the symbol", () => {
  assert.match(linesFromProduct("stack", "x86_64-linux"), /^ +multiply +; 1:10$/);
  assert.match(linesFromProduct("ssa", "x86_64-linux"), /= multiply v\d+, v\d+/);
  assert.match(linesFromProduct("cranelift", "x86_64-linux"), /= imul v\d+, v\d+/);
  for (const system of ["linux", "apple-darwin"]) {
    assert.match(linesFromProduct("machine", `x86_64-${system}`), /imul r\w+, r\w+/);
    assert.match(linesFromProduct("machine", `aarch64-${system}`), /mul x\d+, x\d+, x\d+/);
  }
});

test("a jump table and a constant are shown as data", () => {
  const listing = (source: Program, target: string) => {
    const { lines } = compiler.call("list", { program: source, target, optimise: true, stage: "machine" }).result;
    return lines.map(({ text }) => text.replace(/^ +\w+ +/, "")).join("\n");
  };
  const tests = [1, 2, 3, 4, 5, 6, 7, 8].map((number) => `a. ${number} = [ "${number}" |`);
  const choice = program(`( ? a: ${tests.join(" ")} ]]]]]]]] a. ^ )`);
  for (const target of ["x86_64-linux", "aarch64-linux"]) {
    assert.match(listing(choice, target), /\n(jmp r|br x)\w+\n(\.long \w+\n){9}[a-z]/);
  }
  const afterCode = listing(program("? &abs 1.2345 * !", { dialect: "2002" }), "x86_64-linux")
    .split("ud2")
    .at(-1);
  assert.match(afterCode ?? "", /^(\n\.(long|byte) \w+)*\n$/);
});

test("SSA code can be seen after every run of every pass", () => {
  const request = { program: program("? a: a. a. + !"), target: "x86_64-linux", optimise: true, stage: "ssa" };
  const passes = compiler.call("list", request).result.passes.map(({ name }) => name);
  assert.ok(passes.includes("promote") && passes.includes("promote (2)"), String(passes));
  const listings = passes.map((after) => JSON.stringify(compiler.call("list", { ...request, after }).result.lines));
  assert.match(listings[0] ?? "", /load/);
  assert.doesNotMatch(listings.at(-1) ?? "load", /load/);
});
