// What the page knows. Panels read these signals; only the other model files write them.
import { computed, signal } from "@preact/signals";
import { api, type ApiError, type Values } from "../client/http.ts";
import type {
  Answer,
  Endpoint,
  Exercise,
  Info,
  ListedExercise,
  Session,
  View,
} from "../client/types.ts";

/** Why the page has no machine to show. */
export interface Obstacle {
  kind: "expired" | "damaged" | "full" | "unreachable" | "token" | "owned" | "refused";
  error?: ApiError;
}

export const info = signal<Info>();
export const session = signal<Session>();
export const exercises = signal<ListedExercise[]>([]);
/** Set once: the page loads again for another. */
export const exercise = signal<Exercise>();
export const view = signal<View>();
export const obstacle = signal<Obstacle>();
export const connected = signal(false);

/** The slow action in progress. One runs at a time. */
export const working = signal<
  "run" | "grade" | "replay" | "upload" | "reboot" | "debug" | "handIn" | "update"
>();

export const sideTab = signal<"exercise" | "report" | "files" | "debug">("exercise");
export const machineTab = signal<"picture" | "cpu" | "kernel" | "races">("picture");

export const sessionKey = computed(() => session.value?.id);
export const epoch = computed(() => session.value?.epoch);
export const readOnly = computed(() => session.value?.readOnly ?? false);
export const violations = computed(() => view.value?.violations ?? []);
/** False for a built kernel that lacks the exercise's functions. */
export const fitsExercise = computed(() =>
  session.value?.bench !== "absent" || session.value.kernel.kind !== "elf"
);
export const hasCompiler = computed(() => info.value?.compiler.available ?? true);
export const canControl = computed(() => !!session.value && !readOnly.value && !obstacle.value);

const BOOTING_WORK: (typeof working.value)[] = ["run", "upload", "reboot"];

export const phase = computed(() => {
  const current = session.value;
  if (obstacle.value) return obstacle.value.kind === "expired" ? "expired" : "offline";
  if (!current) return "connecting";
  if (!connected.value) return "reconnecting";
  if (BOOTING_WORK.includes(working.value)) return "booting";
  if (current.debugging && (current.stop !== undefined || current.state !== "halted")) {
    return "debugging";
  }
  if (current.kernel.test && current.panic?.noEnvs) return "finished";
  // The kernel answers a fault with a panic and a halt, and spins in a hang as if all were well.
  const lastRule = violations.value.at(-1)?.rule;
  if (current.state === "halted" && (lastRule === "fault" || lastRule === "panic")) {
    return "crashed";
  }
  if (current.panic) return "panicked";
  if (current.state === "halted" || current.state === "crashed") return current.state;
  if (current.paused) return "paused";
  if (current.diagnosis) return "stuck";
  if (current.rewound) return "rewound";
  if (current.held) return "held";
  if (lastRule === "hang" && current.bench !== "ready") return "stuck";
  if (current.spinning) return "spinning";
  if (current.bench === "booting") return "booting";
  return current.state === "running" ? "running" : "ready";
});

export function sessionPath(route = ""): string {
  return `sessions/${encodeURIComponent(sessionKey.peek()!)}${route}`;
}

/** A request about the page's own session. */
export function ask<Of extends Endpoint>(
  endpoint: Of,
  values?: Values,
  content?: object,
): Promise<Answer<Of>> {
  return api(endpoint, { id: sessionKey.peek(), ...values }, content);
}
