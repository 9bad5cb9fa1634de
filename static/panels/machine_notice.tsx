// Around the terminal: why the machine is not running, and its disks.
import type { VNode } from "preact";
import type { Frame, Hang } from "../client/types.ts";
import { FrameLink } from "../debugger/lists.tsx";
import {
  debugFailure,
  debuggerIsOpen,
  isDebugging,
  openDebugger,
  pauseNow,
} from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { bootBuiltinKernel, reboot } from "../model/actions.ts";
import { DiskButtons } from "../model/disks.tsx";
import { canControl, fitsExercise, phase, session } from "../model/state.ts";
import { WaitGraph } from "../structures/waits.tsx";
import { explanation, language, t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Location } from "../ui/location.tsx";
import { Notice } from "../ui/notice.tsx";
import { TestMenu } from "./test_menu.tsx";

const FAILED = ["crashed", "stuck", "panicked"];
const TONES: Record<string, "warning"> = { reconnecting: "warning", spinning: "warning" };
const FRAMES_SHOWN = 12;

export function MachineNotice(): VNode | null {
  const name = phase.value;
  const { diagnosis, panic, spinning, hang } = session.value ?? {};
  const words = t().terminal;
  const text = name === "spinning"
    ? words.spins(spinning!.env, spinning!.program)
    : words.notices[name];
  if (!text || (name === "debugging" && isDebugging.value)) return null;
  const failed = FAILED.includes(name);
  const hasStack = failed || name === "spinning" || name === "paused";
  const frames = hasStack ? (panic ?? spinning)?.frames : undefined;
  const canReboot = failed || ["finished", "halted", "held", "paused"].includes(name);
  const actions = canControl.value && (
    <>
      {frames && (
        <Button label={debugWords().tab} icon="bug" onClick={panic ? debugFailure : pauseNow} />
      )}
      {canReboot && <Button label={t().header.reboot} icon="restart" onClick={reboot} />}
    </>
  );
  return (
    <Notice tone={failed ? "bad" : TONES[name]} actions={actions}>
      {failed ? <strong>{text}</strong> : <p>{text}</p>}
      {failed && panic && <p class="panic-text">{panic.text}</p>}
      {hang && <Waits hang={hang} />}
      {failed && diagnosis && !hang && (
        <>
          <p>{explanation(diagnosis)}</p>
          {(!frames || frames[0]?.line !== diagnosis.line) && <Location location={diagnosis} />}
        </>
      )}
      {frames && !hang && <CallStack frames={frames} />}
    </Notice>
  );
}

function Waits({ hang: { message, envs } }: { hang: Hang }): VNode {
  return (
    <div id="waits">
      {envs.length > 1 && <WaitGraph waits={envs} />}
      <p>{message[language.value]}</p>
      {envs.map(({ message, frames }, at) => (
        <details key={at} open={envs.length === 1}>
          <summary>{message[language.value]}</summary>
          <CallStack frames={frames} />
        </details>
      ))}
    </div>
  );
}

function CallStack({ frames }: { frames: Frame[] }): VNode {
  return (
    <ol class="call-stack" aria-label={debugWords().stack}>
      {frames.slice(0, FRAMES_SHOWN).map((frame, at) => (
        <li key={at}>
          <FrameLink frame={frame} />
        </li>
      ))}
    </ol>
  );
}

export function MachineLinks(): VNode {
  const isForeign = !fitsExercise.value;
  return (
    <div class="row machine-links">
      <DiskButtons />
      {!isForeign && <TestMenu />}
      {isForeign && !debuggerIsOpen.value && (
        <Button label={debugWords().tab} icon="bug" look="quiet" onClick={openDebugger} />
      )}
      {isForeign && canControl.value && (
        <Button label={t().terminal.backToExercise} icon="undo" onClick={bootBuiltinKernel} />
      )}
    </div>
  );
}
