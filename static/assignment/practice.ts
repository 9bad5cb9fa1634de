import { exercise } from "../model/state.ts";
import { question } from "../ui/dialog.tsx";
import { duration } from "../ui/format.ts";
import { toast } from "../ui/toast.tsx";
import { account, isPastDeadline, millisecondsUntil, refreshAccount } from "./state.ts";
import { words } from "./words.ts";

/** A practice grade starts an exam's cool-down, also on a page that is not the exam's. */
export async function mayPractise(): Promise<boolean> {
  await refreshAccount();
  const rationed = account.value?.role === "student" &&
    account.value.assignments.find((one) =>
      one.exercise === exercise.value?.id && one.cooldownSeconds > 0 && !isPastDeadline(one)
    );
  if (!rationed) return true;
  const left = millisecondsUntil(rationed.cooldownUntil);
  if (left > 0) {
    toast("error", words().noPracticeYet(duration(left)));
    return false;
  }
  const length = rationed.cooldownSeconds * 1000;
  const outlasts = rationed.dueAt !== null && millisecondsUntil(rationed.dueAt) < length;
  const warning = words().startsCooldown(rationed.name, duration(length), outlasts);
  return !!await question(words().practiceTitle, warning, { yes: words().practiseAnyway });
}
