// What the page asks of the two WebAssembly modules. `src/playground` in the compiler answers.
// Positions and the editor's features have the shapes of the Language Server Protocol.

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface SourceFile {
  name: string;
  text: string;
}

export interface Program extends SourceFile {
  dialect: string;
  cellBits: number;
  /** The files that it can chain to. */
  neighbours: SourceFile[];
}

export interface TextEdit {
  range: Range;
  newText: string;
}

export interface Diagnostic {
  range: Range;
  severity: 1 | 2 | 3;
  code?: string;
  message: string;
}

export interface Overview {
  legend: string[];
  colours: { data: number[] };
  diagnostics: Diagnostic[];
  fixes: { title: string; diagnostics: Diagnostic[]; edit: { changes: Record<string, TextEdit[]> } }[];
  hints: { position: Position; label: string }[];
}

export interface CompletionItem {
  label: string;
  detail?: string;
  documentation?: string;
  /** 2 for a snippet. */
  insertTextFormat?: number;
  textEdit: TextEdit;
}

export type Typed = { kind: "text"; text: string } | { kind: "end" };

export interface Clock {
  unixSeconds: number;
  local: number[];
  entropy: number;
}

export interface Advance {
  motion: "run" | "step" | "back";
  symbols: number;
  breakpoints: number[];
  typed?: Typed;
  clock: Clock;
}

export interface Piece {
  kind: "output" | "trace" | "typed";
  text: string;
}

export interface Picture {
  /** The symbol that runs next, or that failed. It has no range if it is in a chained file. */
  symbol: string;
  range: Range | null;
  /** The highest values, top first. */
  stack: string[];
  stackDepth: number;
  letters: { letter: string; address: number; value: string; isZero: boolean }[];
  /** The innermost calls, innermost first. */
  calls: { name: string; place: string }[];
  callDepth: number;
}

export interface Report {
  state: "running" | "paused" | "breakpoint" | "needsLine" | "needsKey" | "finished" | "failed";
  error: string | null;
  /** What has been added to the output. */
  pieces: Piece[];
  /** After a step back, how much of the output there was at that time. */
  shownLength: number | null;
  canGoBack: boolean;
  picture: Picture;
}

export interface Listing {
  passes: { name: string; hasChanged: boolean }[];
  lines: { text: string; range: Range | null }[];
  omitted: number;
}

/** Each table begins with its headings. */
export interface Calculation {
  postfix: string;
  conversion: string[][];
  evaluation: string[][];
  problems: string;
}

export interface Workbench {
  open(parameters: { name: string }): { text: string; dialect: string; isEncodingGuessed: boolean };
  check(parameters: { program: Program }): Overview;
  hover(parameters: { program: Program; position: Position }): { contents: { value: string }; range: Range } | null;
  complete(parameters: { program: Program; position: Position }): CompletionItem[] | null;
  /** Without input, the program asks for it. */
  start(parameters: { program: Program; input: string | null }): null;
  advance(parameters: Advance): Report;
  convert(parameters: { infix: string; dialect: string }): Calculation;
}

export interface Compiler {
  list(parameters: { program: Program; target: string; optimise: boolean; stage: string; after?: string }): Listing;
  runtime(parameters: { program: Program }): string;
  build(parameters: { program: Program; target: string }): null;
}

export type ParametersOf<Method> = Method extends (parameters: infer Parameters) => unknown ? Parameters : never;
export type ResultOf<Method> = Method extends (parameters: never) => infer Result ? Result : never;

export interface Reply<Result> {
  result: Result;
  attachment: Uint8Array<ArrayBuffer>;
}
