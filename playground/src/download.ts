// Compiles and links an executable, and hands it to the browser as a file.

import { byId, element, messageOf, notify, onPress, setEnabled } from "./dom.ts";
import { type Engine, fetchBytes } from "./engine/engine.ts";
import type { Compiler, Program } from "./protocol.ts";

/** Long enough for a browser that first asks where to save the file. */
const URL_LIFETIME_MILLISECONDS = 5 * 60 * 1000;

export function setUpDownload(engine: Engine<Compiler>, program: () => Program): void {
  const control = byId("download", HTMLButtonElement);
  const targets = byId("download-target", HTMLSelectElement);
  if (navigator.userAgent.includes("Windows")) targets.value = "x86_64-pc-windows-gnu";
  onPress(control, async () => {
    setEnabled(control, false);
    notify("Compiling…");
    try {
      await download(engine, program(), targets.value);
    } catch (error) {
      notify("There is no executable to download.", element("pre", "run-error", messageOf(error)));
    }
    setEnabled(control, true);
  });
}

async function download(engine: Engine<Compiler>, program: Program, target: string): Promise<void> {
  const { result: runtimeName } = await engine.call("runtime", { program });
  const runtime = await fetchBytes(`runtimes/${target}/${runtimeName}`);
  const { attachment: executable } = await engine.call("build", { program, target }, runtime);

  // The name may come from a link, and the notice offers it as part of a command.
  const stem = program.name.replace(/\.[^.]*$/, "").replace(/^-|[^\p{L}\p{N}_-]/gu, "_") || "program";
  const isForWindows = target.includes("windows");
  const link = element("a", "");
  link.download = isForWindows ? `${stem}.exe` : stem;
  link.href = URL.createObjectURL(new Blob([executable], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), URL_LIFETIME_MILLISECONDS);

  const command = isForWindows ? `.\\${link.download}` : `chmod +x ${stem} && ./${stem}`;
  const size = `${executable.length.toLocaleString("en")} bytes`;
  notify(`Compiled and linked in this page: ${size}. Start it in a terminal with `, element("code", "", command));
}
