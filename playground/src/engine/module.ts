// Calls into a WebAssembly module. `wasm/src/lib.rs` is the other side, and describes the messages.

import type { ParametersOf, Reply, ResultOf } from "../protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(jsonLength: number): number;
  panic_message(): number;
}

const HEADER_BYTES = 8;

export class Module<Methods> {
  private exports: Exports | undefined;

  constructor(private readonly code: WebAssembly.Module) {}

  /** Throws an error whose message is meant for the visitor. */
  call<Name extends keyof Methods>(
    method: Name,
    parameters: ParametersOf<Methods[Name]>,
    attachment: Uint8Array = new Uint8Array(),
  ): Reply<ResultOf<Methods[Name]>> {
    const json = new TextEncoder().encode(JSON.stringify({ method, parameters }, withWholeCharacters));
    const reply = this.exchange(json, attachment);
    const { result, error } = JSON.parse(reply.text);
    if (error !== undefined) throw new Error(error);
    return { result, attachment: reply.attachment };
  }

  private exchange(json: Uint8Array, attachment: Uint8Array): ReturnType<typeof read> {
    this.exports ??= new WebAssembly.Instance(this.code).exports as unknown as Exports;
    const exports = this.exports;
    try {
      // An address arrives as a signed number.
      const address = exports.reserve(json.length + attachment.length) >>> 0;
      const memory = new Uint8Array(exports.memory.buffer);
      memory.set(json, address);
      memory.set(attachment, address + json.length);
      return read(exports, exports.answer(json.length));
    } catch (trap) {
      // Its state cannot be trusted now, so the next call gets a new instance.
      this.exports = undefined;
      throw new Error(explain(trap, exports));
    }
  }
}

/** Rust refuses half of a surrogate pair, which a JavaScript string may hold. */
function withWholeCharacters(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}

function read(exports: Exports, signedAddress: number): { text: string; attachment: Uint8Array<ArrayBuffer> } {
  const { buffer } = exports.memory;
  const address = signedAddress >>> 0;
  const header = new DataView(buffer, address, HEADER_BYTES);
  const text = new Uint8Array(buffer, address + HEADER_BYTES, header.getUint32(0, true));
  const attachment = new Uint8Array(buffer, text.byteOffset + text.length, header.getUint32(4, true));
  return { text: new TextDecoder().decode(text), attachment: attachment.slice() };
}

function explain(trap: unknown, exports: Exports): string {
  if (!(trap instanceof WebAssembly.RuntimeError)) return `This is more than the browser can hold (${trap}).`;
  const panic = read(exports, exports.panic_message()).text;
  // Rust ends without a panic when it is refused memory.
  return panic === "" ? "The browser has no more memory for this program." : `This is a bug in mousec: ${panic}`;
}
