// Runs any of the tree's tests, as `make test lab=N && make run` does.
import type { VNode } from "preact";
import { run } from "../model/actions.ts";
import { ownPaths } from "../model/project.ts";
import { canControl, exercise, hasCompiler, session, working } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";

const TEST_FILE = /^tests\/([^/]+)\/(kernel\.mk|Makefile)$/;

export function TestMenu(): VNode | null {
  const ofTree = ownPaths.value.flatMap((path) => TEST_FILE.exec(path)?.[1] ?? []);
  const tests = [...new Set([...exercise.value?.tests ?? [], ...ofTree])];
  if (tests.length === 0 || !hasCompiler.value) return null;
  return (
    <Button
      label={t().tests.open}
      icon="play"
      look="quiet"
      aria-haspopup="dialog"
      unavailable={!canControl.value || !!working.value}
      onClick={() => choose(tests)}
    />
  );
}

async function choose(tests: string[]): Promise<void> {
  const last = session.value?.kernel.test;
  const test = await showDialog<string>(t().tests.open, (close) => (
    <>
      <p class="muted">{t().tests.hint}</p>
      <div id="tests">
        {tests.map((name) => (
          <Button
            key={name}
            label={name}
            autofocus={name === last}
            onClick={() => close(name)}
          />
        ))}
      </div>
    </>
  ));
  if (test) await run(test);
}
