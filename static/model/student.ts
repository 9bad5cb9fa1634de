// The label under which a class's server files a session's grades.
import { effect, signal } from "@preact/signals";
import { recall, remember } from "../ui/storage.ts";
import { sessionKey } from "./state.ts";

export const student = signal("");

export function setStudent(label: string, key = sessionKey.value): void {
  student.value = label;
  if (key) remember(`student:${key}`, student.value);
}

effect(() => {
  student.value = recall(`student:${sessionKey.value}`) ?? student.peek();
});
