// Finds a Rust compiler that can build for WebAssembly.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const WASM = "wasm32-unknown-unknown";

export interface Toolchain {
  cargoArguments: string[];
  environment: Record<string, string>;
}

/** Prefers an installed target. Debian has none, but a rustc that has the source of `std` can build it. */
export function findToolchain(): Toolchain | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const programs = folders.map((folder) => join(folder, process.platform === "win32" ? "rustc.exe" : "rustc"));
  const compilers = programs.filter(existsSync).map((rustc) => {
    const libraries = join(ask(rustc, "sysroot"), "lib", "rustlib");
    return { rustc, libraries, linker: join(libraries, ask(rustc, "host-tuple"), "bin", "rust-lld") };
  });

  const installed = compilers.find(({ libraries }) => existsSync(join(libraries, WASM)));
  if (installed !== undefined) return { cargoArguments: [], environment: { RUSTC: installed.rustc } };

  const withSource = compilers.find(({ libraries }) => existsSync(join(libraries, "src/rust/library/std")));
  const withLinker = compilers.find(({ linker }) => existsSync(linker));
  if (withSource === undefined || withLinker === undefined) return undefined;
  return {
    cargoArguments: ["-Zbuild-std=std,panic_abort"],
    environment: {
      RUSTC: withSource.rustc,
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: withLinker.linker,
    },
  };
}

function ask(rustc: string, question: string): string {
  return (spawnSync(rustc, ["--print", question], { encoding: "utf8" }).stdout ?? "").trim();
}
