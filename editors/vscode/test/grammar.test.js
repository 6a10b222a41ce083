// The grammars, run through the tokenizer that VS Code itself uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { contributes } = require("../package.json");

const read = (file) => fs.readFileSync(path.join(__dirname, "..", file), "utf8");
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async (scope) => JSON.parse(read(contributes.grammars.find((entry) => entry.scopeName === scope).path)),
});

/** Each token that is not blank, as its text and its innermost scope, by the file's extension. */
async function tokens(extension, text) {
  const { id } = contributes.languages.find((language) => language.extensions.includes(extension));
  const grammar = await registry.loadGrammar(contributes.grammars.find((entry) => entry.language === id).scopeName);
  const found = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    found.push(...result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]));
  }
  return found.filter(([piece]) => piece !== "");
}

const cases = [
  [".mou", '#!/bin/mousec\n"a ~ $B\nb" ~ "c', { "#!/bin/mousec": "comment", "a ~ $B": "string", b: "string", '~ "c': "comment" }],
  [".mou", "'\" x '~ y !'[ z ]", { "'\"": "constant.character", x: "variable", y: "variable", "!'": "support", z: "variable" }],
  [".mou", "1 [ $ ] x #A,$; y $ it's \"over\n$A 1% @ so", { x: "variable", y: "variable", "it's \"over": "comment", $A: "entity", "1%": "variable.parameter", so: "comment" }],
  [".mou", "( [ #B,\n$A @ so", { "#B": "entity", $A: "entity", so: "comment" }],
  [".mou", "1.5", { 1: "constant.numeric", ".": "keyword.operator" }],
  [".mse", "&next& x", { "&next&": "keyword.control.import", x: "variable" }],
  [".m02", '[ 1.5_ &p>r &f" a~b" #A,&pi; ] x', { 1.5: "constant.numeric", "&p>r": "support", "a~b": "string", "&pi": "support", x: "variable" }],
  [".m79", "X 5 = ' it's \"5\n$A %B @ so $$ $C\nx", { "' it's \"5": "comment", "%B": "variable.parameter", $$: "keyword", $C: "comment", x: "comment" }],
];
for (const [extension, text, expected] of cases) {
  test(`${extension}: ${JSON.stringify(text)}`, async () => {
    const scopes = new Map(await tokens(extension, text));
    for (const [piece, scope] of Object.entries(expected)) {
      assert.ok(scopes.get(piece)?.startsWith(scope), `${piece} is ${scopes.get(piece)}, not ${scope}`);
    }
  });
}

test("every symbol of every example has a scope", async () => {
  const files = fs.readdirSync(path.join(__dirname, "../../../examples"), { recursive: true });
  const programs = files.filter((file) => /\.(mou|m79|mse|m02)$/.test(file));
  assert.ok(programs.length > 10);
  for (const file of programs) {
    const found = await tokens(path.extname(file), read(`../../examples/${file}`));
    assert.deepEqual(found.filter(([, scope]) => scope.startsWith("source.")), [], file);
  }
});

test("a word is one name, so that completion replaces just that", () => {
  for (const { configuration } of contributes.languages) {
    const words = new RegExp(JSON.parse(read(configuration)).wordPattern, "g");
    assert.deepEqual("12ab.#F,&sqrt;".match(words), ["12", "a", "b", "#F", "&sqrt"]);
  }
});
