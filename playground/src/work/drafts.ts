// The visitor's programs, kept by the browser.
//
// Whatever is loaded, from a link, a file or the examples, becomes a new draft at its first change. So loading
// overwrites nothing. Each tab also remembers what it shows, for a reload.

import { fieldsOf, type Work, workOf } from "./work.ts";

/** Other sites may share this origin. */
const DRAFT_PREFIX = "mousec.draft.";
const TAB_KEY = "mousec.tab";
/** A longer menu is of no use. The draft that has gone unchanged for longest makes room. */
const MOST_DRAFTS = 50;

export interface Draft {
  /** Its key in the storage. It has none until it is changed. */
  key: string | undefined;
  changed: number;
  work: Work;
}

export function unchanged(work: Work): Draft {
  return { key: undefined, changed: 0, work };
}

/** The newest comes first. */
export function savedDrafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  const drafts = keys.filter((key) => key.startsWith(DRAFT_PREFIX)).map((key) => read(() => localStorage[key]));
  return drafts.filter((draft) => draft !== undefined).sort((one, other) => other.changed - one.changed);
}

export function draftOfThisTab(): Draft | undefined {
  return read(() => sessionStorage[TAB_KEY]);
}

export function rememberInThisTab(draft: Draft): void {
  attempt(() => sessionStorage.setItem(TAB_KEY, JSON.stringify(draft)));
}

/** Gives the draft as it now is, and whether the browser has kept it. */
export function save(before: Draft, work: Work): { draft: Draft; isKept: boolean } {
  // If another tab has changed the draft meanwhile, each of the two versions is kept.
  const stored = read(() => localStorage[before.key ?? ""]);
  const ownKey = stored === undefined || stored.changed === before.changed ? before.key : undefined;
  const key = ownKey ?? DRAFT_PREFIX + Math.random().toString(36).slice(2);
  const draft = { key, changed: Date.now(), work };
  const isKept = attempt(() => {
    localStorage.setItem(key, JSON.stringify(draft));
    if (ownKey === undefined) dropOldest();
    return true;
  });
  if (isKept === undefined) return { draft: { ...before, work }, isKept: false };
  return { draft, isKept };
}

function dropOldest(): void {
  for (const { key = "" } of savedDrafts().slice(MOST_DRAFTS)) localStorage.removeItem(key);
}

function read(json: () => string): Draft | undefined {
  const { key, changed, work: data } = fieldsOf(attempt(() => JSON.parse(json())));
  const work = workOf(data);
  if (work === undefined || typeof changed !== "number") return undefined;
  return { key: typeof key === "string" ? key : undefined, changed, work };
}

/** The storage may be full, damaged or turned off. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
