import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { parse } from "smol-toml";
import { CARGO_OUTPUT, DIST, MOUSEC, PROJECT } from "../scripts/paths.ts";
import { Module } from "../src/engine/module.ts";
import type { Program } from "../src/protocol.ts";
import type { Work } from "../src/work/work.ts";

const TIME_LIMIT = 300_000;
/** Wine is slow to set up its folder, so this is the one that the compiler's own tests use. */
const WINE = { ...process.env, WINEDEBUG: "-all", WINEPREFIX: join(CARGO_OUTPUT, "tmp", "wine") };

export const examples: Work[] = JSON.parse(readFileSync(join(DIST, "examples.json"), "utf8"));

export function load<Methods>(name: string) {
  return new Module<Methods>(new WebAssembly.Module(readFileSync(join(DIST, name))));
}

export function program(text: string, settings: Partial<Program> = {}): Program {
  return { name: "program.mou", text, dialect: "83", cellBits: 64, neighbours: [], ...settings };
}

export function expectedOutput(example: string) {
  return readFileSync(join(PROJECT, "tests/examples", example.replace(/\.\w+$/, ".out")), "utf8");
}

/** `tests/support/cases.rs` in the compiler explains the keys. */
export interface Case {
  source?: string;
  source_hex?: string;
  dialect?: string;
  memory?: number;
  stack?: number;
  calls?: number;
  file?: string;
  files?: Record<string, string>;
  stdin?: string;
  stdout?: string;
  compile_error?: string;
  warning?: string;
  run_error?: string;
  trace?: string;
}

export function languageCases(): [string, Case][] {
  const folder = join(PROJECT, "tests/cases");
  return readdirSync(folder).flatMap((file) =>
    Object.entries(parse(readFileSync(join(folder, file), "utf8"))).map(([name, keys]): [string, Case] => [
      `${file}: ${name}`,
      keys as Case,
    ]),
  );
}

export function neighboursOf(keys: Case) {
  return Object.entries(keys.files ?? {}).map(([name, text]) => ({ name, text }));
}

const scratch = mkdtempSync(join(tmpdir(), "mousec-playground-"));
after(() => rmSync(scratch, { recursive: true, force: true }));

export function newFolder() {
  return mkdtempSync(join(scratch, "test-"));
}

/** What `mousec build` makes of the same files. */
export function builtByCommand({ name, text, dialect, cellBits, neighbours }: Program, target: string) {
  const cwd = newFolder();
  for (const file of [{ name, text }, ...neighbours]) writeFileSync(join(cwd, file.name), file.text);
  const command = ["build", name, "--dialect", dialect, `--cell-bits=${cellBits}`, "--target", target, "-o", "out.exe"];
  const { status, stderr } = spawnSync(MOUSEC, command, { cwd, timeout: TIME_LIMIT });
  if (status !== 0) throw new Error(`mousec ${command.join(" ")}: ${stderr}`);
  return readFileSync(join(cwd, "out.exe"));
}

/** Runs an executable on x86-64 Linux, and gives its output. */
export function execute(executable: Uint8Array, target: string, input: string) {
  const path = join(newFolder(), "program.exe");
  writeFileSync(path, executable);
  chmodSync(path, 0o755);
  mkdirSync(WINE.WINEPREFIX, { recursive: true });
  const emulator = target.includes("windows") ? ["wine"] : target.includes("aarch64") ? ["qemu-aarch64"] : [];
  const [command = path, ...rest] = [...emulator, path];
  const { status, stdout, stderr, error } = spawnSync(command, rest, { input, env: WINE, timeout: TIME_LIMIT });
  if (status !== 0) throw new Error(`${command} failed: ${error ?? stderr}`);
  return stdout.toString().replaceAll("\r\n", "\n");
}
