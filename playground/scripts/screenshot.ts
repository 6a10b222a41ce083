// Takes the picture in the README, from the built site.

import { join } from "node:path";
import { openBrowser } from "../tests/browser.ts";
import { PLAYGROUND } from "./paths.ts";

/** This far into the first program, a macro has run its parameter for the second time. */
const STEPS = 86;

const { visit, close } = await openBrowser();
try {
  await visit(
    async (visitor) => {
      await visitor.button("Step").evaluate((step: HTMLElement, steps) => {
        for (let count = 0; count < steps; count++) step.click();
      }, STEPS);
      await visitor.sees("#stack li", "3|3");
      await visitor.sees(".symbol-next", ";");
      await visitor.page.screenshot({ path: join(PLAYGROUND, "screenshot.png") });
    },
    { viewport: { width: 1200, height: 620 } },
  );
} finally {
  await close();
}
