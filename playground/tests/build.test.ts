import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DIST, MOUSEC, PLAYGROUND, PROJECT } from "../scripts/paths.ts";
import { newFolder } from "./support.ts";

test("a build without Rust's targets names each of them, and leaves the last site", () => {
  const env = { MOUSEC, PATH: newFolder(), MOUSEC_CACHE: newFolder() };
  const command = ["--import", "tsx", "scripts/build.ts"];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: PLAYGROUND, env, encoding: "utf8" });
  assert.equal(status, 1);
  assert.match(stderr, /rustup target add wasm32-unknown-unknown aarch64-unknown-linux-gnu x86_64-pc-windows-gnu/);
  assert.ok(existsSync(join(DIST, "compiler.wasm")));
});

test("neither module imports anything", () => {
  for (const name of ["workbench.wasm", "compiler.wasm"]) {
    assert.deepEqual(WebAssembly.Module.imports(new WebAssembly.Module(readFileSync(join(DIST, name)))), []);
  }
});

test("the command's dependencies stay behind its feature", () => {
  const packages = (...features: string[]) => {
    const command = ["tree", "--locked", "--edges=normal", "--prefix=none", "--format={lib}", ...features];
    return spawnSync("cargo", command, { cwd: PROJECT, encoding: "utf8" }).stdout.split("\n");
  };
  const [ofCommand, ofPage] = [packages(), packages("--no-default-features", "--features=playground")];
  assert.ok(ofPage.includes("cranelift_object"));
  for (const name of ["clap", "rustyline", "lsp_server", "tempfile", "which", "signal_hook", "rustix", "anstream"]) {
    assert.ok(ofCommand.includes(name) && !ofPage.includes(name), name);
  }
});
