import { startNewSession } from "../model/connection.ts";
import { showError } from "../model/errors.ts";
import { ownSessions } from "../model/own_sessions.ts";
import { canControl, sessionKey } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { question } from "../ui/old/question.ts";
import { linkField } from "./share.ts";

/** The bare address will lead to the new session, so this is the last sight of the old one's link. */
export async function askForNewSession(): Promise<void> {
  const words = t().newSession;
  const answer = await question(
    t().header.newSession,
    [
      h("p", {}, words.text),
      canControl.value && linkField(words.oldLink, "", location.href),
      otherLinks(),
    ],
    { along: words.along, afresh: words.afresh },
  );
  if (answer) await startNewSession(answer === "along").catch(showError);
}

function otherLinks(): Child {
  const links = ownSessions().filter(({ key }) => key !== sessionKey.value)
    .map(({ slot, key }) => [" ", h("a", { href: `./#${key}`, target: "_blank" }, slot)]);
  return links.length > 0 && h("p", { class: "muted" }, t().newSession.others, links);
}
