import type { VNode } from "preact";
import { ASSIGNMENT } from "../assignment/state.ts";
import { session } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { copy } from "../ui/clipboard.ts";
import { showDialog } from "../ui/dialog.tsx";

export function showShareDialog(): void {
  const { id, viewId, readOnly } = session.value!;
  const words = t().share;
  showDialog(words.title, () => (
    <>
      {ASSIGNMENT && <p>{words.ofAssignment}</p>}
      <LinkField title={words.watch} hint={words.watchHint} url={linkTo(viewId)} />
      {!readOnly && <LinkField title={words.control} hint={words.controlHint} url={linkTo(id)} />}
    </>
  ));
}

function linkTo(key: string): string {
  return new URL(`${ASSIGNMENT ? "./" : ""}#${key}`, location.href).href;
}

export function LinkField(
  { title, hint, url }: { title: string; hint?: string; url: string },
): VNode {
  return (
    <section>
      <h3>{title}</h3>
      {hint && <p class="muted">{hint}</p>}
      <div class="row">
        <input
          readOnly
          value={url}
          aria-label={title}
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
        <Button label={t().copy} icon="copy" onClick={() => copy(url)} />
      </div>
    </section>
  );
}
