// The page, as a visitor uses it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { deflateSync, gzipSync } from "node:zlib";
import axe from "axe-core";
import { DIST, TARGETS } from "../scripts/paths.ts";
import { openBrowser, Visitor } from "./browser.ts";
import { builtByCommand, execute, expectedOutput, program } from "./support.ts";

const { url, visit, close } = await openBrowser();
after(close);

function scenario(name: string, use: Parameters<typeof visit>[0], options?: Parameters<typeof visit>[1]) {
  test(name, () => visit(use, options));
}

function linkTo(data: unknown) {
  return `${url}#v1.${deflateSync(JSON.stringify(data)).toString("base64url")}`;
}

scenario("a first visit runs a program with at most 1 MB gzipped", async (visitor) => {
  await visitor.page.keyboard.press("Control+Enter");
  await visitor.sees("Output", /^1 squared is 1\n.*5 squared is 25\n$/s);
  await visitor.sees("#problem-count", "No problems");
  const names = new Set(visitor.requests.map((request) => request.slice(url.length) || "index.html"));
  assert.ok(names.has("workbench.wasm") && !names.has("compiler.wasm"));
  const sizes = [...names].map((name) => gzipSync(readFileSync(join(DIST, name))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  console.log(`a first visit loads ${total} bytes gzipped`);
  assert.ok(total <= 1_000_000);
});

scenario("the editor colours, hints, explains, completes and fixes", async (visitor) => {
  const { page } = visitor;
  await visitor.write('"😀" 5 n: n 1 + !');
  await visitor.sees(".token-number", "5|1");
  await visitor.sees("#problem-count", "1 warning");
  await visitor.press("Fix");
  await visitor.sees("Source", '"😀" 5 n: n. 1 + !');
  await visitor.sees("#problem-count", "No problems");
  assert.equal(await page.locator(".stack-hint").getAttribute("data-label"), "stack 0");
  await page.locator(".token-operator", { hasText: "+" }).hover();
  await visitor.sees(".explanation", /y x →/);

  await visitor.write("1.5 ");
  await visitor.choose("Dialect", "Mouse-2002");
  await visitor.area("Source").pressSequentially("&sqr");
  await page.getByRole("option", { name: /^&sqrt/ }).click();
  await visitor.sees("Source", "1.5 &sqrt");
  await visitor.write("loo");
  await page.keyboard.press("Control+Space");
  await page.getByRole("option", { name: /^loop/ }).click();
  await visitor.sees("Source", /^\( n\. 0 > \^\s*\)$/);
});

scenario("the cell width counts, and an error stops the start", async (visitor) => {
  await visitor.write("32767 1 + !");
  await visitor.choose("Cell width", "16-bit cells");
  await visitor.press("Run");
  await visitor.sees("Output", "-32768");
  await visitor.write("1 [");
  await visitor.sees("#problem-count", /^1 error/);
  await visitor.press("Run");
  await visitor.sees("Output", /error: .*program.mou:1:3/s);
});

scenario("files open as they were saved, and chain", async (visitor) => {
  const file = (name: string, buffer: Buffer) => ({ name, buffer, mimeType: "text/plain" });
  const first = file("ONE.MSE", Buffer.from('\uFEFF"né"\r\n&two&', "utf16le"));
  await visitor.page.locator("#file").setInputFiles([first, file("TWO.MSE", Buffer.from('"\xE9"\x1A[', "latin1"))]);
  await visitor.sees("#file-name", "ONE.MSE");
  await visitor.press("Run");
  await visitor.sees("Output", "néé");
  await visitor.page.locator("#file").setInputFiles(file("huge.mou", Buffer.alloc(9 << 20, " ")));
  await visitor.sees("#notice", /larger than 8 MiB/);
});

scenario("input comes from the box, or is typed up to its end", async (visitor) => {
  await visitor.choose("Examples", "gcd.mou");
  await visitor.press("Run");
  await visitor.sees("Output", expectedOutput("gcd.mou"));
  await visitor.choose("Examples", "rot13.mou");
  await visitor.area("Input").fill("");
  await visitor.press("Run");
  await visitor.area("Type a line").fill("Hello");
  await visitor.page.keyboard.press("Enter");
  await visitor.sees("Output", "Hello\nUryyb\n");
  await visitor.page.keyboard.press("Control+d");
  await visitor.sees("#status", "Finished.");
});

scenario("the cellar game is won with single keys, however fast they come", async (visitor) => {
  await visitor.choose("Examples", "cellar.mse");
  await visitor.press("Run");
  await visitor.sees("#status", "Waiting for input.");
  await visitor.page.keyboard.type("1972\nawddddds");
  await visitor.sees("Output", /Key\? s\nCheese!\n$/);
});

scenario("a run-time error shows its place and its calls", async (visitor) => {
  await visitor.write("#D,0; $\n$D 6 1% / @");
  await visitor.press("Run");
  await visitor.sees("Output", /program.mou:2:9: error: division by zero.*#D.*1:1/s);
  await visitor.sees(".symbol-failed", "/");
  await visitor.sees("#calls li", "macro D 2:9|the main program 1:1");
});

scenario("endless loops, endless output and a full stack leave the page usable", async (visitor) => {
  await visitor.write('"on" ( )');
  await visitor.press("Run");
  await visitor.sees("Output", "on");
  await visitor.press("Stop");
  await visitor.sees("#status", "Stopped.");
  for (const [text, expected] of [
    ['( "line!" )', /stopped after 256 KiB of output/],
    ["( 1 )", /stack overflow/],
    ["6 7 * !", "42"],
  ] as const) {
    await visitor.write(text);
    await visitor.press("Run");
    await visitor.sees("Output", expected);
  }
});

test("a browser that has no more memory says so, and runs the next program", async (context) => {
  // 64 MiB, which is less than a full stack takes.
  const small = await openBrowser("--js-flags=--wasm-max-mem-pages=1024");
  context.after(small.close);
  await small.visit(async (visitor) => {
    await visitor.write("( 1 )");
    await visitor.press("Run");
    await visitor.sees("Output", "The browser has no more memory for this program.");
    await visitor.write("6 7 * !");
    await visitor.press("Run");
    await visitor.sees("Output", "42");
  });
});

scenario("steps go forwards and back, with the output and what changed", async (visitor) => {
  await visitor.write("2 3 4 + a: 9 ! $");
  await visitor.press("Step", 5);
  await visitor.sees(".symbol-next", "a");
  await visitor.sees("#stack li", "7|2");
  await visitor.sees("#stack .changed", "7");
  await visitor.press("Step", 2);
  await visitor.sees("#letters .changed", "a = 7");
  await visitor.press("Step", 2);
  await visitor.sees("Output", "9");
  await visitor.press("Back");
  await visitor.sees("Output", "");
  await visitor.sees("#stack li", "9|2");
  await visitor.press("Run");
  await visitor.sees("#status", "Finished.");
  await visitor.sees("Output", "9");
});

scenario("a run and a play stop at a breakpoint, and a run can be paused", async (visitor) => {
  await visitor.write("( n. 1 + n:\nn. m: )");
  await visitor.page.keyboard.press("F9");
  await visitor.press("Run");
  await visitor.sees("#status", "At a breakpoint, before n at 2:1");
  await visitor.choose("Speed of play", "20 symbols a second");
  await visitor.press("Play");
  await visitor.sees("#letters li", "m = 1|n = 2");
  await visitor.sees("#status", /^At a breakpoint/);
  await visitor.page.locator(".cm-lineNumbers").getByText("2").click();
  await visitor.press("Run");
  await visitor.sees("#letters", /n = \d{6}/);
  await visitor.press("Pause");
  await visitor.sees("#status", /^Paused/);
  await visitor.write("1");
  await visitor.sees("#status", "Stopped, because the program has changed.");
});

scenario("pointing at a symbol marks its lines at each stage, and the other way round", async (visitor) => {
  await visitor.write("? ? * !");
  await visitor.openTab("See inside");
  for (const [stage, expected] of [
    ["Stack code", /multiply/],
    ["SSA code", /= multiply/],
    ["Cranelift's IR", /= imul/],
    ["Machine code", /imul r/],
  ] as const) {
    await visitor.choose("Stage", stage);
    await visitor.sees("Listing", expected);
    await visitor.page.mouse.move(0, 0);
    await visitor.page.locator(".token-operator", { hasText: "*" }).hover();
    await visitor.sees(".marked", expected);
  }
  await visitor.choose("Target", "Linux, AArch64");
  await visitor.area("Listing").getByText("mul x").hover();
  await visitor.sees(".symbol-origin", "*");
});

scenario("each download has the command's bytes, and runs", async (visitor) => {
  const text = '"root: " ? &sqrt ! "!"';
  await visitor.write(text);
  await visitor.choose("Dialect", "Mouse-2002");
  for (const target of TARGETS) {
    await visitor.area("System of the executable").selectOption(target);
    const [download] = await Promise.all([visitor.page.waitForEvent("download"), visitor.press("Download")]);
    assert.equal(download.suggestedFilename(), target.includes("windows") ? "program.exe" : "program");
    const executable = readFileSync(await download.path());
    assert.ok(executable.equals(builtByCommand(program(text, { dialect: "2002" }), target)), target);
    assert.equal(execute(executable, target, "6.25\n"), "root: 2.5\n");
  }
});

scenario("a code generator that did not arrive is fetched again", async (visitor) => {
  await visitor.page.route("**/compiler.wasm", (route) => route.abort(), { times: 1 });
  await visitor.press("Download");
  await visitor.sees("#notice", /could not load its file compiler.wasm/);
  await visitor.press("Download");
  await visitor.sees("#notice", /Compiled and linked/);
});

scenario("infix becomes postfix, with both tables", async (visitor) => {
  await visitor.openTab("Reverse Polish");
  await visitor.area("Infix").fill("2 * (30 + 4)");
  await visitor.sees("Postfix", "2 30 4 + *");
  await visitor.sees("#conversion td", /\+\|2 30\|\* \( \+\|push/);
  await visitor.sees("Evaluation", /2 34.*68/s);
  await visitor.area("Infix").fill("2 * (");
  await visitor.sees("#calculator-problems", /^error/);
  await visitor.sees("Postfix", "");
});

scenario("a link carries the work, runs nothing, and loses nothing", async (visitor) => {
  const { page } = visitor;
  await visitor.write("? 2 / !");
  await visitor.choose("Dialect", "Mouse-2002");
  await visitor.area("Input").fill("5");
  await visitor.press("Share");
  const link = await visitor.area("Link").inputValue();
  await visitor.write('"mine"');
  await page.reload();
  await visitor.sees("Source", '"mine"');

  const other = new Visitor(await page.context().newPage());
  await other.page.goto(link);
  await other.sees("Source", "? 2 / !");
  await other.sees("#problem-count", "No problems");
  await other.sees("#status", "Ready.");
  await other.press("Run");
  await other.sees("Output", "2.5");
  await other.write('"theirs"');
  await other.press("Restore my program");
  await other.sees("Source", '"mine"');
  await other.area("Examples").focus();
  await other.sees("#examples optgroup option", /^"theirs" .*\|"mine" /);

  // Two tabs that change one program each keep their own version.
  await other.write('"second tab"');
  await visitor.write('"first tab"');
  await visitor.area("Examples").focus();
  await visitor.sees("#examples optgroup option", /^"first tab" .*\|"second tab" /);
});

scenario("a program that cannot be saved is not lost in silence", async (visitor) => {
  await visitor.page.evaluate("Storage.prototype.setItem = () => { throw new Error('full'); }; 0");
  await visitor.write('"mine"');
  await visitor.sees("#notice", /cannot save this program/);
  await visitor.choose("Examples", "hello.mou");
  await visitor.press("Restore my program");
  await visitor.sees("Source", '"mine"');
});

scenario("a bad link gets a message, and changes nothing", async (visitor) => {
  await visitor.write('"mine"');
  const good = linkTo({ program: program('"theirs"'), input: "" });
  for (const [link, message] of [
    [good.slice(0, -5), /damaged/],
    [`${url}#v1.%%%`, /damaged/],
    [linkTo({ program: program("1", { dialect: "84" }), input: "" }), /damaged/],
    [good.replace("#v1", "#v2"), /newer version/],
    [linkTo({ program: program(" ".repeat(20 << 20)), input: "" }), /too large/],
    [`${url}#v1.${"A".repeat(100_000)}`, /too large/],
  ] as const) {
    await visitor.page.goto(link);
    await visitor.sees("#notice", message);
    await visitor.press("Dismiss");
    await visitor.sees("Source", '"mine"');
  }
});

scenario("markup in a program stays text", async (visitor) => {
  const markup = "<i id=leak>x</i>";
  const source = program(`"${markup}" #A; $\n~ ${markup}\n$A 1 0 / @`, { name: markup });
  await visitor.page.goto(linkTo({ program: source, input: markup }));
  await visitor.sees("#file-name", markup);
  await visitor.press("Run");
  await visitor.sees("Output", new RegExp(`^${markup}${markup}:3`));
  await visitor.page.locator(".token-function").first().hover();
  await visitor.sees(".explanation", new RegExp(markup));
  await visitor.openTab("See inside");
  await visitor.sees("Listing", new RegExp(markup));
  assert.equal(await visitor.page.locator("#leak").count(), 0);
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 340],
] as const) {
  const check = async (visitor: Visitor) => {
    const { page } = visitor;
    await page.evaluate(axe.source);
    await visitor.write('5 n: n 1 + ( #A,"x"; ) $ ~ a comment\n$A 1% @');
    await visitor.sees("#problem-count", /warning/);
    await visitor.press("Step", 2);
    await page.getByRole("tab", { name: "Machine" }).focus();
    for (const [place, expected] of [
      ["#stack li", "5"],
      ["Listing", /push 5/],
      ["Postfix", /^3 4/],
    ] as const) {
      await visitor.sees(place, expected);
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
      const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
      assert.deepEqual(found, []);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width);
      await page.keyboard.press("ArrowRight");
    }
  };
  const viewport = { width, height: 800 };
  scenario(`each tab passes axe's checks and fits, ${colorScheme} at ${width} pixels`, check, {
    colorScheme,
    viewport,
  });
}
