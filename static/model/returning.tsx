// Computers in a lab are shared, and people leave without a word. So a tab asks whose the work in
// the browser is before it shows any.
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { recallInTab, rememberInTab } from "../ui/storage.ts";
import { holdsWork, ownSessions } from "./own_sessions.ts";

const OWNER_IS_HERE = "owner";

/** Whoever comes by a link to one of the browser's sessions is taken for their owner. */
export function noteLink(key: string): void {
  if (ownSessions().some((own) => own.key === key)) rememberInTab(OWNER_IS_HERE, "yes");
}

export async function isSamePerson(): Promise<boolean> {
  let answer: boolean | undefined = !!recallInTab(OWNER_IS_HERE) || !holdsWork() || undefined;
  while (answer === undefined) answer = await askWhose();
  if (answer) rememberInTab(OWNER_IS_HERE, "yes");
  return answer;
}

function askWhose(): Promise<boolean | undefined> {
  const words = t().returning;
  return showDialog<boolean>(words.title, (close) => (
    <>
      <p>{words.text}</p>
      <div id="returning" class="row end">
        <Button label={words.mine} onClick={() => close(true)} />
        <Button label={words.notMine} onClick={() => close(false)} />
      </div>
    </>
  ));
}
