// Builds the site into `dist`.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { gatherExamples } from "./examples.ts";
import { CARGO_OUTPUT, DIST, MOUSEC, PLAYGROUND, PROJECT, TARGETS } from "./paths.ts";
import { findToolchain, type Toolchain, WASM } from "./toolchain.ts";

/** The site is made here, so that a build that fails leaves the last one as it was. */
const STAGE = `${DIST}.new`;

function fail(message: string): never {
  console.error(`error: ${message}`);
  rmSync(STAGE, { recursive: true, force: true });
  process.exit(1);
}

function cargo(folder: string, cargoArguments: string[], environment: Record<string, string> = {}): void {
  const env = { ...process.env, ...environment };
  const { status, error } = spawnSync("cargo", cargoArguments, { cwd: folder, env, stdio: "inherit" });
  if (error !== undefined) fail(`cannot run Cargo (${error.message}): install Rust 1.95 or later`);
  if (status !== 0) fail(`cargo ${cargoArguments.join(" ")} failed`);
}

/** The page links with the very objects that the command does. Gives whether the target's could be had. */
function writeRuntimes(target: string): boolean {
  const folder = join(STAGE, "runtimes", target);
  mkdirSync(folder, { recursive: true });
  const command = ["runtime", "--standalone", "--target", target, "-o", folder];
  const { status, error } = spawnSync(MOUSEC, command, { stdio: "inherit" });
  if (error !== undefined) fail(`cannot run ${MOUSEC}: ${error.message}`);
  return status === 0;
}

function buildModules({ cargoArguments, environment }: Toolchain): void {
  const output = join(CARGO_OUTPUT, "playground");
  const command = ["build", "--release", "--examples", "--target", WASM, "--target-dir", output, ...cargoArguments];
  cargo(join(PLAYGROUND, "wasm"), command, environment);
  for (const name of ["workbench.wasm", "compiler.wasm"]) {
    cpSync(join(output, WASM, "release", "examples", name), join(STAGE, name));
  }
}

function buildPage(): void {
  cpSync(join(PLAYGROUND, "static"), STAGE, { recursive: true });
  const entryPoints = { main: join(PLAYGROUND, "src/main.ts"), worker: join(PLAYGROUND, "src/engine/worker.ts") };
  buildSync({ entryPoints, outdir: STAGE, bundle: true, minify: true, format: "iife", target: "es2022" });
  const workbench = new WebAssembly.Module(readFileSync(join(STAGE, "workbench.wasm")));
  writeFileSync(join(STAGE, "examples.json"), JSON.stringify(gatherExamples(workbench)));
}

rmSync(STAGE, { recursive: true, force: true });
if (process.env.MOUSEC === undefined) cargo(PROJECT, ["build", "--locked"]);
const toolchain = findToolchain();
const missing = [...(toolchain === undefined ? [WASM] : []), ...TARGETS.filter((target) => !writeRuntimes(target))];
if (toolchain === undefined || missing.length > 0) {
  fail(
    `the site needs Rust targets that are missing: ${missing.join(", ")}\n` +
      `  with rustup:   rustup target add ${missing.join(" ")}\n` +
      "  on Debian 12:  apt-get install rustc-web rust-web-src",
  );
}
buildModules(toolchain);
buildPage();
rmSync(DIST, { recursive: true, force: true });
renameSync(STAGE, DIST);
console.log(`Built the site in ${DIST}`);
