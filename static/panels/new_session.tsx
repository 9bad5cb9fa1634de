import { startNewSession } from "../model/connection.ts";
import { showError } from "../model/errors.ts";
import { ownSessions } from "../model/own_sessions.ts";
import { canControl, sessionKey } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { question } from "../ui/dialog.tsx";
import { LinkField } from "./share.tsx";

/** The bare address will lead to the new session, so this is the last sight of the old one's link. */
export async function askForNewSession(): Promise<void> {
  const words = t().newSession;
  const others = ownSessions().filter(({ key }) => key !== sessionKey.value);
  const answer = await question(
    t().header.newSession,
    <>
      <p>{words.text}</p>
      {canControl.value && <LinkField title={words.oldLink} url={location.href} />}
      {others.length > 0 && (
        <p class="row muted">
          {words.others}
          {others.map(({ slot, key }) => (
            <a key={slot} href={`./#${key}`} target="_blank">{slot}</a>
          ))}
        </p>
      )}
    </>,
    { along: words.along, afresh: words.afresh },
  );
  if (answer) await startNewSession(answer === "along").catch(showError);
}
