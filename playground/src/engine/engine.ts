// The page's side of a worker. No Mouse code is checked, run or compiled on the page's own thread.

import type { ParametersOf, Reply, ResultOf } from "../protocol.ts";
import type { Request } from "./worker.ts";

interface Waiting {
  resolve(reply: Reply<never>): void;
  reject(error: Error): void;
}

/** Fetches a file of this site. */
export async function fetchBytes(path: string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const response = await fetch(path);
    if (response.ok) return new Uint8Array(await response.arrayBuffer());
  } catch {
    // The browser's own words do not name the file.
  }
  throw new Error(`The page could not load its file ${path}. Check your connection, and try again.`);
}

/** Loads a module when it is first wanted, and again only if that failed. */
export function loader(path: string): () => Promise<WebAssembly.Module> {
  let code: Promise<WebAssembly.Module> | undefined;
  return () => {
    code ??= fetchBytes(path)
      .then((bytes) => WebAssembly.compile(bytes))
      .catch((error) => {
        code = undefined;
        throw error;
      });
    return code;
  };
}

export class Engine<Methods> {
  private worker: Worker | undefined;
  /** The oldest comes first, and the replies come in that order. */
  private waiting: Waiting[] = [];

  constructor(private readonly load: () => Promise<WebAssembly.Module>) {}

  async call<Name extends keyof Methods & string>(
    method: Name,
    parameters: ParametersOf<Methods[Name]>,
    attachment?: Uint8Array,
  ): Promise<Reply<ResultOf<Methods[Name]>>> {
    const request: Request = { code: await this.load(), method, parameters, attachment };
    this.worker ??= this.startWorker();
    this.worker.postMessage(request);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** Ends the worker, unless it has finished its present request within so many milliseconds. */
  abandonAfter(milliseconds: number): void {
    const present = this.waiting[0];
    setTimeout(() => {
      if (present !== undefined && this.waiting[0] === present) this.end("The last run was still busy. Try again.");
    }, milliseconds);
  }

  private startWorker(): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }) => {
      const waiting = this.waiting.shift();
      if ("error" in data) waiting?.reject(new Error(data.error));
      else waiting?.resolve(data.reply);
    };
    worker.onerror = () => this.end("The page could not start its worker. Check your connection, and try again.");
    return worker;
  }

  private end(reason: string): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const waiting of this.waiting.splice(0)) waiting.reject(new Error(reason));
  }
}

/** Gives a function that starts `work`. Calls that come while it is busy make it run once more afterwards. */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isBusy = false;
    }
  };
}
