// Computers in a lab are shared, and people leave without a word. So a tab asks whose the work in
// the browser is before it shows any.
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { h } from "../ui/old/dom.ts";
import { isSetInTab, setInTab } from "../ui/storage.ts";
import { holdsWork, ownSessions } from "./own_sessions.ts";

const OWNER_IS_HERE = "owner";

/** Whoever comes by a link to one of the browser's sessions is taken for their owner. */
export function noteLink(key: string): void {
  if (ownSessions().some((own) => own.key === key)) setInTab(OWNER_IS_HERE);
}

export async function isSamePerson(): Promise<boolean> {
  let answer: boolean | undefined = isSetInTab(OWNER_IS_HERE) || !holdsWork() || undefined;
  while (answer === undefined) answer = await askWhose();
  if (answer) setInTab(OWNER_IS_HERE);
  return answer;
}

function askWhose(): Promise<boolean | undefined> {
  const words = t().returning;
  return showDialog<boolean>(words.title, (close) => [
    h("p", {}, words.text),
    h(
      "div",
      { id: "returning", class: "row end" },
      button({ label: words.mine, action: () => close(true) }),
      button({ label: words.notMine, action: () => close(false) }),
    ),
  ]);
}
