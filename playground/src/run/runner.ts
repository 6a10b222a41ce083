// Run, Stop, Step, Back and Play. The worker runs a program a slice at a time, and only when it is asked to.

import { byId, messageOf, onPress, setEnabled } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Advance, Report, Typed, Workbench } from "../protocol.ts";
import type { Work } from "../work/work.ts";
import { readClock } from "./clock.ts";
import { MachineView } from "./machine.ts";
import { Output } from "./output.ts";
import { Prompt } from "./prompt.ts";

/** A slice of a run should take about this long, so that output flows and a pause comes at once. */
const SLICE_MILLISECONDS = 30;
const FIRST_SLICE_SYMBOLS = 10_000;
/** A worker that is still in its slice this long after Stop is ended. Its files go with it. */
const GRACE_MILLISECONDS = 500;
/** Faster play takes several symbols for each picture. */
const PICTURES_PER_SECOND = 25;

type Pace = "run" | "play" | "step" | "back";

interface Session {
  started: Promise<unknown>;
  sliceSymbols: number;
  last?: Report;
}

export class Runner {
  private readonly output = new Output();
  private readonly machine = new MachineView();
  private readonly prompt = new Prompt(() => this.answer());
  private session: Session | undefined;
  /** How the program is moving, or will go on once it has its input. */
  private pace: Pace | undefined;
  private isWaiting = false;
  /** Counts the visitor's commands. Each new one ends the loop of the one before. */
  private commands = 0;

  constructor(
    private readonly engine: Engine<Workbench>,
    private readonly editor: Editor,
    private readonly work: () => Work,
    onCommand: () => void,
  ) {
    const on = (id: string, action: () => void): void =>
      onPress(byId(id, HTMLButtonElement), () => {
        onCommand();
        action();
      });
    on("run", () => this.go("run"));
    on("step", () => this.go("step"));
    on("back", () => this.go("back"));
    on("play", () => (this.isMoving ? this.pause() : this.go("play")));
    on("stop", () => this.end("Stopped."));
  }

  /** Another program has been loaded. */
  reset(): void {
    this.end("Ready.");
    this.output.clear();
    this.machine.clear();
  }

  /** The places of a run mean nothing in a text that has changed. */
  abandon(): void {
    if (this.session !== undefined) this.end(this.isLive ? "Stopped, because the program has changed." : "Ready.");
  }

  private get isLive(): boolean {
    const state = this.session?.last?.state;
    return this.session !== undefined && state !== "finished" && state !== "failed";
  }

  private get isMoving(): boolean {
    return this.pace === "run" || this.pace === "play";
  }

  private async go(pace: Pace, typed?: Typed): Promise<void> {
    const isNew = !this.isLive && pace !== "back";
    const session = isNew ? this.start() : this.session;
    if (session === undefined) return;
    const command = ++this.commands;
    this.pace = pace;
    this.isWaiting = false;
    this.showControls();
    try {
      await session.started;
      // The first step only shows where the program begins.
      await this.move(session, pace, isNew && pace !== "run" ? 0 : this.symbolsFor(session, pace), typed);
      while (command === this.commands && this.goesOn(session, pace)) {
        if (pace === "play") await sleep((1000 * this.symbolsFor(session, pace)) / speed());
        if (command === this.commands) await this.move(session, pace, this.symbolsFor(session, pace));
      }
      if (command === this.commands) this.rest(session);
    } catch (error) {
      if (session !== this.session) return;
      this.end(session.last === undefined ? "The program could not start." : "The program could not go on.");
      this.output.showError(messageOf(error));
    }
  }

  private start(): Session {
    const { program, input } = this.work();
    this.reset();
    const started = this.engine.call("start", { program, input: input === "" ? null : input });
    this.session = { started, sliceSymbols: FIRST_SLICE_SYMBOLS };
    return this.session;
  }

  private goesOn({ last }: Session, pace: Pace): boolean {
    return last?.state === "running" || (pace === "play" && last?.state === "paused");
  }

  private symbolsFor(session: Session, pace: Pace): number {
    if (pace === "run") return session.sliceSymbols;
    return pace === "play" ? Math.ceil(speed() / PICTURES_PER_SECOND) : 1;
  }

  private async move(session: Session, pace: Pace, symbols: number, typed?: Typed): Promise<void> {
    if (session !== this.session) return;
    const motion = pace === "play" ? "step" : pace;
    const advance: Advance = { motion, symbols, typed, breakpoints: this.editor.breakpoints, clock: readClock() };
    const before = performance.now();
    const { result: report } = await this.engine.call("advance", advance);
    if (session !== this.session) return;
    if (report.state === "running") {
      const factor = Math.min(SLICE_MILLISECONDS / (performance.now() - before), 2);
      session.sliceSymbols = Math.max(Math.round(symbols * factor), FIRST_SLICE_SYMBOLS);
    }
    session.last = report;
    this.output.show(report.pieces, report.shownLength, report.error);
    this.machine.show(report.picture);
    const isMarked = !["running", "finished", "failed"].includes(report.state);
    this.editor.mark("next", isMarked ? report.picture.range : null);
    this.editor.mark("failed", report.state === "failed" ? report.picture.range : null);
  }

  /** The program has come to a halt by itself. */
  private rest({ last }: Session): void {
    this.isWaiting = last?.state === "needsLine" || last?.state === "needsKey";
    if (!this.isWaiting) this.pace = undefined;
    this.showControls();
    if (this.isWaiting) this.prompt.ask(last?.state === "needsKey");
    else if (!this.isLive) this.prompt.close();
  }

  private answer(): void {
    const typed = this.isWaiting ? this.prompt.next() : undefined;
    if (typed !== undefined) this.go(this.pace ?? "step", typed);
  }

  private async pause(): Promise<void> {
    const command = ++this.commands;
    const { session } = this;
    if (session === undefined) return;
    // A failure is reported by the loop that this has ended.
    await session.started.then(() => this.move(session, "step", 0)).catch(() => {});
    if (command === this.commands) this.rest(session);
  }

  private end(status: string): void {
    this.commands++;
    if (this.isLive) this.engine.abandonAfter(GRACE_MILLISECONDS);
    this.session = undefined;
    this.pace = undefined;
    this.isWaiting = false;
    this.prompt.close();
    this.editor.mark("next", null);
    this.editor.mark("failed", null);
    this.showControls(status);
  }

  private showControls(status: string | undefined = this.status()): void {
    const isRunning = this.pace === "run";
    setEnabled(byId("run", HTMLElement), !isRunning);
    setEnabled(byId("stop", HTMLElement), this.isLive);
    setEnabled(byId("back", HTMLElement), !isRunning && (this.session?.last?.canGoBack ?? false));
    byId("play", HTMLElement).textContent = this.isMoving ? "Pause" : "Play";
    if (status !== undefined) byId("status", HTMLElement).textContent = status;
  }

  /** A single step is too short to announce. */
  private status(): string | undefined {
    if (this.isWaiting) return "Waiting for input.";
    if (this.isMoving) return this.pace === "run" ? "Running…" : "Playing…";
    const last = this.session?.last;
    if (this.pace !== undefined || last === undefined) return undefined;
    if (last.state === "finished") return "Finished.";
    if (last.state === "failed") return "Ended with an error.";
    const { symbol, calls } = last.picture;
    const next = symbol === "" ? "the end of the text" : `${symbol} at ${calls[0]?.place}`;
    return `${last.state === "breakpoint" ? "At a breakpoint" : "Paused"}, before ${next}`;
  }
}

/** In symbols a second. */
function speed(): number {
  return Number(byId("speed", HTMLSelectElement).value);
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
