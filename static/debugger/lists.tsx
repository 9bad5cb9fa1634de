// The call stack, the breakpoints and the watches.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { Frame } from "../client/types.ts";
import { describeError } from "../model/errors.ts";
import { Button } from "../ui/button.tsx";
import { rescueFocus } from "../ui/focus.ts";
import { Form } from "../ui/form.tsx";
import { placeName } from "../ui/format.ts";
import { breakpoints, checkBreakpoint, idleBreakpoints, type Refusal } from "./breakpoints.ts";
import { placeInEditor } from "./lines.ts";
import { frameIndex, revealFrame, selectFrame, stop, toggleBreakpoint } from "./state.ts";
import { values, watches } from "./values.ts";
import { VariableRow } from "./variables.tsx";
import { words } from "./words.ts";

export function Stack(): VNode {
  return (
    <ol class="frames">
      {stop.value?.frames.map((frame, index) => (
        <li key={index}>
          <button
            type="button"
            aria-current={index === frameIndex.value}
            onClick={() => selectFrame(index)}
          >
            <span class="name">{frame.function}</span>{" "}
            <span class="muted">{lineName(frame) ?? frame.address}</span>{" "}
            {frame.program && <span class="tag">{frame.program}</span>}{" "}
            {frame.interrupted && <span class="tag">{words().interrupted}</span>}
          </button>
        </li>
      ))}
    </ol>
  );
}

/** A frame of the running kernel. It leads to its line, wherever that is now. */
export function FrameLink({ frame }: { frame: Frame }): VNode {
  const symbol = frame.file || frame.function !== "??" ? frame.function : frame.address;
  const text = placeName({ symbol, file: lineName(frame) });
  if (!placeInEditor(frame)) return <span>{text}</span>;
  return (
    <button type="button" class="location link" onClick={() => revealFrame(frame, true)}>
      {text}
    </button>
  );
}

function lineName(frame: Frame): string | undefined {
  if (!frame.line) return frame.file;
  const { path = frame.file?.split("/").at(-1), line = frame.line } = placeInEditor(frame) ?? {};
  return `${path}:${line}`;
}

export function Breakpoints(): VNode {
  const add = async (typed: string): Promise<Refusal | undefined> => {
    const { place, why } = await checkBreakpoint(typed);
    if (place && !breakpoints.value.includes(place)) toggleBreakpoint(place);
    return why;
  };
  return (
    <>
      <ul class="variables">
        {breakpoints.value.map((place) => (
          <li key={place} class="variable">
            <span class="grow">{place}</span>
            {idleBreakpoints.value.includes(place) && <span class="tag bad">{words().noCode}</span>}
            <Remove from="#breakpoints" onClick={() => toggleBreakpoint(place)} />
          </li>
        ))}
      </ul>
      <EntryForm hint={words().breakpointHint} add={add} />
    </>
  );
}

export function Watches(): VNode {
  const add = (expression: string): undefined =>
    void (watches.value = [...new Set([...watches.value, expression])]);
  return (
    <>
      <ul class="variables">
        {watches.value.map((expression) => <Watch key={expression} expression={expression} />)}
      </ul>
      <EntryForm hint={words().watchHint} add={add} />
    </>
  );
}

function Watch({ expression }: { expression: string }): VNode {
  const value = values.value.read.get(expression);
  const others = watches.value.filter((one) => one !== expression);
  const remove = <Remove from="#watches" onClick={() => watches.value = others} />;
  if (value && "children" in value) {
    return <VariableRow variable={{ ...value, name: expression, expression }} extra={remove} />;
  }
  return (
    <li class="variable">
      <span class="grow">
        {expression} <span class="muted">{value && describeError(value)}</span>
      </span>
      {remove}
    </li>
  );
}

function Remove({ from, onClick }: { from: string; onClick: () => unknown }): VNode {
  const remove = (): void => {
    onClick();
    rescueFocus(`${from} :is(li > .button:last-child, .variable > .button:last-child, input)`);
  };
  return <Button label={words().remove} icon="close" look="icon" onClick={remove} />;
}

interface EntryProps {
  hint: string;
  /** Gives why the text is refused, if it is. It then stays in the field. */
  add(text: string): Promise<Refusal | undefined> | undefined;
}

function EntryForm({ hint, add }: EntryProps): VNode {
  const text = useSignal("");
  const refusal = useSignal<Refusal>();
  const submit = async (): Promise<void> => {
    const typed = text.value;
    if (!typed.trim()) return;
    refusal.value = await add(typed.trim());
    if (!refusal.value && text.value === typed) text.value = "";
  };
  return (
    <>
      <Form class="row" onSubmit={submit}>
        <input
          class="grow"
          placeholder={hint}
          aria-label={hint}
          aria-invalid={!!refusal.value}
          autocomplete="off"
          spellcheck={false}
          value={text.value}
          onInput={({ currentTarget }) => text.value = currentTarget.value}
        />
        <Button label={words().add} />
      </Form>
      {refusal.value && <p class="bad" role="alert">{refusal.value()}</p>}
    </>
  );
}
