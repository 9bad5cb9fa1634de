// The Races tab: the search, and a race as two lanes that the debugger steps through.
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Race, RaceSearch, RaceStep } from "../client/types.ts";
import { placeInEditor } from "../debugger/lines.ts";
import { goToMoment, selectFrame, stop } from "../debugger/state.ts";
import { canControl, working } from "../model/state.ts";
import { language } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Note } from "./parts.tsx";
import { canSearch, isSearching, race, search, startSearch, stopSearch } from "./race_search.ts";
import { words } from "./words.ts";

export function RacesView(): VNode {
  return (
    <div id="races">
      {canSearch.value && <Search />}
      {race.value && <Lanes key={race.value.schedule.ticks.join()} race={race.value} />}
    </div>
  );
}

function Search(): VNode {
  const { races } = words();
  const found = search.value;
  const startLabel = found ? races.resume[found.done ? "again" : "on"] : races.start;
  return (
    <div class="race-search">
      {!found && <Note>{races.intro}</Note>}
      <div class="row">
        <Button
          label={isSearching.value ? races.stop : startLabel}
          icon={isSearching.value ? "pause" : "play"}
          look={found || isSearching.value ? "plain" : "primary"}
          unavailable={!canControl.value || !!working.value}
          onClick={isSearching.value ? stopSearch : startSearch}
        />
        {(isSearching.value || found?.done === false) && (
          <progress class="grow" aria-label={races.progress} value={progressOf(found)} />
        )}
        {found?.done && !found.race && found.coverage.tried > 0 && <b class="good">{races.none}</b>}
      </div>
      <p id="coverage" class="muted" role="status">{found?.message[language.value]}</p>
    </div>
  );
}

/** It ends when every point has been tried or its instructions are spent, whichever is first. */
function progressOf(search?: RaceSearch): number {
  const { tried = 0, points = 0, instructions = 0, limit = 1 } = search?.coverage ?? {};
  return Math.max(points && tried / points, instructions / limit);
}

function Lanes({ race: { steps, schedule, result } }: { race: Race }): VNode {
  const { races } = words();
  const list = useRef<HTMLOListElement>(null);
  const chosen = useRef<RaceStep>(undefined);
  const now = stop.value?.instructions;
  // The tick and the instruction that it holds up are at the same moment.
  const isNow = ({ instructions }: RaceStep): boolean => instructions === now;
  const current = chosen.current && isNow(chosen.current)
    ? steps.indexOf(chosen.current)
    : steps.findIndex(isNow);
  const later = steps.findIndex(({ instructions }) => instructions > (now ?? -1));
  const passed = later < 0 ? steps.length : later;
  const [previous, next] = current < 0 ? [passed - 1, passed] : [current - 1, current + 1];
  const goTo = (step: RaceStep): void => {
    chosen.current = step;
    goToMoment(schedule, step.instructions);
  };
  const button = (index: number, label: string, icon: "back" | "forward"): VNode => (
    <Button
      label={label}
      icon={icon}
      unavailable={!steps[index] || !canControl.value}
      onClick={() => goTo(steps[index])}
    />
  );
  useLayoutEffect(() => {
    list.current!.children[current]?.scrollIntoView({ block: "nearest" });
    // A step names the line that made a system call, where the machine is in its wrapper.
    const name = steps[current]?.frames[0]?.function;
    const index = stop.value?.frames.findIndex((frame) => frame.function === name) ?? 0;
    if (index > 0) selectFrame(index);
  }, [current]);
  const envsIn = (lane: RaceStep["lane"]): string[] => [
    ...new Set(steps.filter((step) => step.lane === lane).map(envName)),
  ];
  return (
    <>
      <Notice tone="bad">
        <strong>{races.found}</strong> {result[language.value]}
      </Notice>
      <div class="lane-heads">
        <div class="row">
          {button(previous, races.previous, "back")}
          {button(next, races.next, "forward")}
          <span class="muted">{current >= 0 && `${current + 1} / ${steps.length}`}</span>
        </div>
        {(["stopped", "other"] as const).map((lane) => (
          <p key={lane} data-lane={lane}>
            <b>{races.lanes[lane]}</b>
            {envsIn(lane).map((name) => <code key={name}>{name}</code>)}
          </p>
        ))}
      </div>
      <ol class="lanes" ref={list}>
        {steps.map((step, index) => (
          <li key={index} data-lane={step.lane} data-kind={step.kind}>
            <button
              type="button"
              aria-current={index === current && "step"}
              aria-disabled={!canControl.value}
              onClick={() => canControl.value && goTo(step)}
            >
              <span class={envsIn(step.lane).length > 1 ? "muted" : "visually-hidden"}>
                {envName(step)}
              </span>
              {step.text[language.value]}
              <small>{placeOf(step)}</small>
            </button>
          </li>
        ))}
      </ol>
    </>
  );
}

function envName({ env, program = "" }: RaceStep): string {
  return `${env} ${program}`;
}

function placeOf({ frames }: RaceStep): string {
  const frame = frames.find(placeInEditor) ?? frames[0];
  if (!frame?.line) return frame?.function ?? "";
  const line = placeInEditor(frame)?.line ?? frame.line;
  return `${frame.function} · ${frame.file!.split("/").at(-1)}:${line}`;
}
