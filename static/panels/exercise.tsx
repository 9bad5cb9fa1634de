// The Exercise tab: which exercise, its blanks and its statement.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { ASSIGNMENT, hasJudge } from "../assignment/state.ts";
import { words as assignmentWords } from "../assignment/words.ts";
import { switchExercise } from "../model/connection.ts";
import { exercise, exercises } from "../model/state.ts";
import { language, t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Form } from "../ui/form.tsx";
import { Markdown } from "../ui/markdown.tsx";
import { BlankList } from "./blanks.tsx";

export function ExerciseView(): VNode {
  if (!hasJudge.value) return <p class="empty">{assignmentWords().noJudge}</p>;
  return (
    <>
      {!ASSIGNMENT && exercises.value.length > 1 && <Picker />}
      <BlankList />
      <article class="statement">
        <Markdown source={exercise.value?.statement[language.value] ?? ""} />
      </article>
    </>
  );
}

/** Choosing only selects, because the arrow keys change a closed list's value at once. */
function Picker(): VNode {
  const chosen = useSignal<string | undefined>(undefined);
  const id = chosen.value ?? exercise.value?.id ?? exercises.value[0].id;
  return (
    <Form class="row picker" onSubmit={() => switchExercise(id)}>
      <select
        id="exercise-picker"
        class="grow"
        aria-label={t().picker.label}
        value={id}
        onChange={({ currentTarget }) => chosen.value = currentTarget.value}
      >
        {exercises.value.map(({ id, title }) => (
          <option key={id} value={id}>{title[language.value]}</option>
        ))}
      </select>
      {chosen.value && id !== exercise.value?.id && (
        <Button label={t().picker.open} look="primary" />
      )}
    </Form>
  );
}
