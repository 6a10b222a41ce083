// Small helpers for the document. All text enters the page as text nodes, and never as markup.

export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`index.html has no ${type.name} with the id ${id}`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== "") made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, action: () => void): HTMLButtonElement {
  const made = element("button", "small", label);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** Unlike `disabled`, this leaves the keyboard's focus where it is. */
export function setEnabled(control: HTMLElement, isEnabled: boolean): void {
  control.setAttribute("aria-disabled", String(!isEnabled));
}

export function onPress(control: HTMLButtonElement, action: () => void): void {
  control.addEventListener("click", () => {
    if (control.getAttribute("aria-disabled") !== "true") action();
  });
}

/** mousec's sentences have their code between backticks. */
export function sentence(text: string): (Node | string)[] {
  const parts = text.split("`");
  if (parts.length % 2 === 0) return [text];
  return parts.map((part, index) => (index % 2 === 1 ? element("code", "", part) : part));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows a message above the editor, until it is dismissed or the next one comes. */
export function notify(...content: (Node | string)[]): void {
  byId("notice", HTMLElement).replaceChildren(
    element("div", "notice", element("div", "message", ...content), button("Dismiss", dismissNotice)),
  );
}

export function dismissNotice(): void {
  byId("notice", HTMLElement).replaceChildren();
}
