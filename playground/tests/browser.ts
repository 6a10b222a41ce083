// Debian's Chromium, on the built site, which is served from a sub-path.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { serve } from "../scripts/server.ts";

const PATIENCE = 60_000;

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  return process.env.CHROMIUM ?? onPath.find(existsSync) ?? assert.fail("install chromium, or name it in CHROMIUM");
}

export async function openBrowser(...options: string[]) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic", ...options] });
  const { server, url } = await serve(0, "/some/where/");

  /** A first visit. It fails if the page throws, or asks for anything outside the site. */
  async function visit(use: (visitor: Visitor) => Promise<void>, options: BrowserContextOptions = {}) {
    const context = await browser.newContext(options);
    context.setDefaultTimeout(PATIENCE);
    const [requests, errors]: [string[], unknown[]] = [[], []];
    context.on("request", (request) => requests.push(request.url()));
    context.on("weberror", (error) => errors.push(error.error()));
    try {
      const page = await context.newPage();
      await page.goto(url);
      await use(new Visitor(page, requests));
      assert.deepEqual(errors, []);
      assert.deepEqual(
        requests.filter((request) => !request.startsWith(url)),
        [],
      );
    } finally {
      await context.close();
    }
  }

  async function close() {
    await browser.close();
    server.close();
  }
  return { url, visit, close };
}

export class Visitor {
  constructor(
    readonly page: Page,
    readonly requests: string[] = [],
  ) {}

  area(name: string) {
    return this.page.getByLabel(name, { exact: true });
  }

  button(name: string) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async press(name: string, times = 1) {
    for (let count = 0; count < times; count++) await this.button(name).click();
  }

  async choose(menu: string, label: string) {
    await this.area(menu).selectOption({ label });
  }

  async openTab(name: string) {
    await this.page.getByRole("tab", { name }).click();
  }

  async write(text: string) {
    await this.area("Source").press("Control+a");
    await this.page.keyboard.insertText(text);
  }

  /** Waits until a place, named by its label or by a selector, holds a text. */
  async sees(place: string | Locator, expected: string | RegExp) {
    const locator =
      typeof place !== "string" ? place : /^[#.]/.test(place) ? this.page.locator(place) : this.area(place);
    const deadline = Date.now() + PATIENCE;
    for (;;) {
      const text = (await locator.allTextContents()).join("|");
      if (typeof expected === "string" ? text === expected : expected.test(text)) return;
      if (Date.now() > deadline) assert.fail(`${place} holds ${JSON.stringify(text.slice(0, 500))}, not ${expected}`);
      await this.page.waitForTimeout(25);
    }
  }
}
