// A link's fragment is `v1.` and then a `Work` as JSON, compressed in zlib's format and written in base64url.
// zlib's checksum tells a link that was cut short or changed. Links of version 1 must always stay readable.

import { type Work, workOf } from "./work.ts";

const VERSION = 1;
/** Every current browser takes an address of this length. */
const MOST_CHARACTERS = 60_000;
/** A short link could otherwise unpack to a thousand times its size. */
const MOST_BYTES = 1 << 20;

const TOO_LARGE = "This link is too large to open.";
const DAMAGED = "This link is damaged. It may have been cut short when it was copied.";

export async function fragmentOf(work: Work): Promise<string> {
  const json = new Blob([JSON.stringify(work)]);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const fragment = `v${VERSION}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  if (json.size > MOST_BYTES || fragment.length > MOST_CHARACTERS) {
    throw new Error("This program and its input are too large for a link.");
  }
  return fragment;
}

/** Throws an error whose message is meant for the visitor. */
export async function workIn(fragment: string): Promise<Work> {
  if (fragment.length > MOST_CHARACTERS) throw new Error(TOO_LARGE);
  const [, version, payload = ""] = /^v(\d+)\.(.*)$/.exec(fragment) ?? [];
  if (Number(version) > VERSION) throw new Error("This link was made by a newer version of the playground.");
  if (Number(version) !== VERSION) throw new Error(DAMAGED);
  let work: Work | undefined;
  try {
    const json = await unpack(payload);
    work = workOf(JSON.parse(json));
  } catch (error) {
    throw new Error(error instanceof RangeError ? TOO_LARGE : DAMAGED);
  }
  if (work === undefined) throw new Error(DAMAGED);
  return work;
}

async function unpack(payload: string): Promise<string> {
  const packed = Uint8Array.from(atob(payload.replaceAll("-", "+").replaceAll("_", "/")), (one) => one.charCodeAt(0));
  const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) throw new RangeError();
    chunks.push(next.value);
  }
  return new Blob(chunks).text();
}
