// Says why there is no machine, and what to do. The editor stays usable underneath.
import type { VNode } from "preact";
import { classToken } from "../client/http.ts";
import { booted } from "../model/booted.ts";
import { startNewSession } from "../model/connection.ts";
import { edited } from "../model/draft_sync.ts";
import { describeError, showError } from "../model/errors.ts";
import { obstacle } from "../model/state.ts";
import { askForToken } from "../model/token.tsx";
import { hasCode } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Icon } from "../ui/icons.tsx";

export function ObstacleBanner(): VNode | null {
  if (!obstacle.value) return null;
  const { kind, error } = obstacle.value;
  const { obstacles } = t();
  const { title, text, action } = obstacles[kind];
  const isOver = kind === "expired" || kind === "damaged";
  const fate = edited.value || booted.value ? obstacles.draftKept : obstacles.noDraft;
  // An assignment's code comes with its machine, so there may be nothing to write on meanwhile.
  const isWaiting = kind === "full" || kind === "unreachable";
  const advice = isWaiting && !hasCode.value ? obstacles.keepsTrying : text;
  const act = async (): Promise<void> => {
    if (isOver) await startNewSession(true).catch(showError);
    // The connection is tried again by itself. The token is kept for this page alone.
    else if (kind === "owned") {
      classToken.value = await askForToken(action, text) ?? classToken.value;
    } else location.reload();
  };
  return (
    <div id="obstacle" role="alert">
      <Icon name={kind === "token" || kind === "owned" ? "lock" : "warning"} />
      <div class="grow">
        <h2>{title}</h2>
        <p>{error ? describeError(error) : advice}{isOver && ` ${fate}`}</p>
      </div>
      <Button label={action} look="primary" onClick={act} />
    </div>
  );
}
