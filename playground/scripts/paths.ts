import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const PLAYGROUND = fileURLToPath(new URL("..", import.meta.url));
export const PROJECT = join(PLAYGROUND, "..");
export const DIST = join(PLAYGROUND, "dist");
export const CARGO_OUTPUT = resolve(PROJECT, process.env.CARGO_TARGET_DIR ?? "target");

/** The command that supplies the runtimes. Unless `MOUSEC` names one, the build makes it. */
export const MOUSEC = resolve(
  process.env.MOUSEC ?? join(CARGO_OUTPUT, "debug", process.platform === "win32" ? "mousec.exe" : "mousec"),
);

/** Those of the Download button. */
export const TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu"];
