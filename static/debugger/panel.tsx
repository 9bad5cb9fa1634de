// The Debug tab.
import type { VNode } from "preact";
import { uploadName } from "../model/booted.ts";
import { disassemble } from "../model/cpu.ts";
import { showError } from "../model/errors.ts";
import { openArchive } from "../model/open_files.ts";
import { pathOf } from "../model/project.ts";
import { canControl, working } from "../model/state.ts";
import { whileShown } from "../model/while_shown.ts";
import { CodeList } from "../panels/cpu.tsx";
import { Button, FileButton } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Section } from "../ui/section.tsx";
import { breakpoints } from "./breakpoints.ts";
import { MoveButtons } from "./controls.tsx";
import { isEdited, placeInEditor } from "./lines.ts";
import { Breakpoints, Stack, Watches } from "./lists.tsx";
import * as debug from "./state.ts";
import { showsGlobals, values } from "./values.ts";
import { Variables } from "./variables.tsx";
import { words } from "./words.ts";

const INSTRUCTIONS_SHOWN = 5;

const instructions = whileShown(
  () => !!debug.frame.value && !pathOf(debug.frame.value) && debug.frame.value.address,
  () => disassemble(debug.frame.value!.address, INSTRUCTIONS_SHOWN),
);

export function DebugView(): VNode {
  const { stop: { value: stop }, frame: { value: frame } } = debug;
  const returned = debug.frameIndex.value === 0 && stop?.returned;
  const own = frame?.variables ?? [];
  return (
    <div id="debug">
      {stop ? <Controls /> : <Opening />}
      <div hidden={!frame}>
        <Place />
        <Section id="locals" title={words().locals}>
          <Variables
            variables={returned ? [{ ...returned, name: words().returned }, ...own] : own}
          />
        </Section>
        <Section id="stack" title={words().stack}>
          <Stack />
        </Section>
        <Section title={words().globals} isOpen={showsGlobals}>
          <Variables variables={values.value.globals} />
        </Section>
        <Section id="watches" title={words().watch}>
          <Watches />
        </Section>
      </div>
      <Section id="breakpoints" title={words().breakpoints}>
        <Breakpoints />
      </Section>
    </div>
  );
}

function Opening(): VNode {
  const isBusy = !canControl.value || !!working.value;
  return (
    <div class="debug-opening">
      <div class="row">
        <p class="grow">{words().intro}</p>
        <Close />
      </div>
      <Button
        label={words().runToBreakpoint}
        icon="play"
        look="primary"
        unavailable={isBusy || breakpoints.value.length === 0}
        aria-busy={working.value === "debug"}
        onClick={debug.runToBreakpoint}
      />
      <Button label={words().pauseNow} icon="pause" unavailable={isBusy} onClick={debug.pauseNow} />
      <AddSource />
    </div>
  );
}

function Controls(): VNode {
  const { reason, failed, inPast, env, previousEnv } = debug.stop.value!;
  return (
    <div class="debug-head">
      <div class="row">
        <div class="moves">
          <MoveButtons direction="forwards" />
          <MoveButtons direction="backwards" />
        </div>
        <div class="debug-ends">
          <Button
            label={words().moves.pause}
            icon="pause"
            look="icon"
            unavailable={debug.isStopped.value || !canControl.value}
            onClick={() => debug.move("pause")}
          />
          <Close />
        </div>
      </div>
      <div id="stop" role="status" data-reason={reason}>
        <p class={failed || reason === "panicked" ? "bad" : undefined}>
          {failed ? words().failures[failed] : words().reasons[reason] ?? reason}
        </p>
        {env && !previousEnv && <span class="tag">{words().inEnv(env)}</span>}
        {inPast && <span class="tag change">{words().inPast}</span>}
        {previousEnv && <p class="other-env">{words().otherEnv(env!, previousEnv)}</p>}
      </div>
    </div>
  );
}

function Close(): VNode {
  return <Button label={words().close} icon="close" look="icon" onClick={debug.closeDebugger} />;
}

function Place(): VNode | null {
  const frame = debug.frame.value;
  if (!frame) return null;
  const place = placeInEditor(frame);
  if (!place) {
    return (
      <div class="cpu">
        <p class="muted">{words().noSource}</p>
        <CodeList code={instructions.value.value ?? []} id="stop-code" />
        <AddSource />
      </div>
    );
  }
  if (!isEdited(place.path)) return null;
  return (
    <Notice id="edited" tone="warning">
      {place.line ? words().edited(place.path) : words().lineEdited(place.path, frame.line!)}
    </Notice>
  );
}

/** Unlike Open, this leaves the uploaded kernel running. */
function AddSource(): VNode | null {
  if (!uploadName.value || !canControl.value) return null;
  const open = ([archive]: File[]): void => {
    openArchive(archive).then(() => {
      debug.openDebugger();
      debug.selectFrame(debug.frameIndex.value);
    }, showError);
  };
  return <FileButton label={words().addSource} accept=".zip,.tar,.gz,.tgz" onChoose={open} />;
}
