// The tabs beside the editor, with the keys that WAI-ARIA gives a tab list.

import { byId } from "./dom.ts";

export class Tabs {
  private readonly tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];

  constructor(private readonly onSelect: () => void) {
    for (const [index, tab] of this.tabs.entries()) {
      tab.addEventListener("click", () => this.select(tab.id));
      tab.addEventListener("keydown", (event) => {
        const places: Record<string, number> = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
        const place = places[event.key];
        if (place === undefined) return;
        event.preventDefault();
        const next = this.tabs.at(place % this.tabs.length);
        next?.focus();
        next?.click();
      });
    }
  }

  select(id: string): void {
    for (const tab of this.tabs) {
      const isSelected = tab.id === id;
      tab.setAttribute("aria-selected", String(isSelected));
      tab.tabIndex = isSelected ? 0 : -1;
      byId(tab.getAttribute("aria-controls") ?? "", HTMLElement).hidden = !isSelected;
    }
    this.onSelect();
  }
}
