// Serves `dist` to this machine alone. Any server of static files does as well.

import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { DIST } from "./paths.ts";

const HOST = "127.0.0.1";
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** `base` is the path of the site, with a slash at each end. Port 0 is any free one. */
export function serve(port: number, base: string): Promise<{ server: Server; url: string }> {
  const server = createServer(async (request, response) => {
    try {
      // Parsing resolves each `..`, and nothing is unescaped afterwards, so the path stays within the site.
      const { pathname } = new URL(request.url ?? "", `http://${HOST}`);
      if (!pathname.startsWith(base)) throw new Error("outside the site");
      const name = pathname.slice(base.length) || "index.html";
      const contents = await readFile(join(DIST, name));
      response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" }).end(contents);
    } catch {
      response.writeHead(404).end("Not found");
    }
  });
  return new Promise((resolve, reject) => {
    server.on("error", reject);
    server.listen(port, HOST, () => {
      resolve({ server, url: `http://${HOST}:${(server.address() as AddressInfo).port}${base}` });
    });
  });
}
