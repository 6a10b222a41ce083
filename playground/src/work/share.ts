// The Share button, and opening the link that it makes.

import { byId, element, messageOf, notify } from "../dom.ts";
import type { Desk } from "./desk.ts";
import { unchanged } from "./drafts.ts";
import { fragmentOf, workIn } from "./link.ts";

export function setUpSharing(desk: Desk): void {
  byId("share", HTMLButtonElement).addEventListener("click", () => share(desk));
  addEventListener("hashchange", () => openLink(desk));
  openLink(desk);
}

async function share(desk: Desk): Promise<void> {
  const link = new URL(location.href);
  try {
    link.hash = await fragmentOf(desk.work);
  } catch (error) {
    return notify(messageOf(error));
  }
  const field = element("input", "link");
  field.readOnly = true;
  field.value = link.href;
  field.setAttribute("aria-label", "Link");
  const outcome = (await copy(link.href)) ? "The link is copied." : "Copy this link.";
  notify(`${outcome} It holds the program, its settings and its input.`, field);
  field.select();
}

/** A browser may refuse, and has no clipboard at all for a page without HTTPS. */
async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

async function openLink(desk: Desk): Promise<void> {
  const fragment = location.hash.slice(1);
  if (fragment === "") return;
  try {
    desk.replace(unchanged(await workIn(fragment)), "This program came from a link. It runs only when you say so.");
  } catch (error) {
    notify(messageOf(error));
  }
  // Or else a reload would put the link's text in the place of later edits.
  history.replaceState(null, "", location.pathname + location.search);
}
