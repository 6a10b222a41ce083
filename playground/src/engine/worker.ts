// A worker that holds one WebAssembly module, and answers its requests in order.

import { Module } from "./module.ts";

export interface Request {
  code: WebAssembly.Module;
  method: string;
  parameters: unknown;
  attachment: Uint8Array | undefined;
}

let module: Module<Record<string, (parameters: unknown) => unknown>> | undefined;

self.onmessage = ({ data }: MessageEvent<Request>): void => {
  try {
    module ??= new Module(data.code);
    self.postMessage({ reply: module.call(data.method, data.parameters, data.attachment) });
  } catch (error) {
    self.postMessage({ error: (error as Error).message });
  }
};
