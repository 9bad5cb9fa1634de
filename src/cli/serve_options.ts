import { join, resolve } from "node:path";
import { isRange } from "../course/networks.ts";
import type { ServerOptions } from "../http/mod.ts";
import { parseArguments } from "./arguments.ts";
import { EXERCISES_OPTION } from "./own_exercises.ts";
import { parsePort, usageError } from "./usage.ts";

export const usage = `Usage: moslab serve [OPTION]...

Serves the web lab and its HTTP API.

  --host ADDRESS          where to listen (127.0.0.1)
  --port PORT             0 picks a free one (8000)
  --data FOLDER           where sessions and grades are kept (under ~/.local/state/moslab)
  --exercises FOLDER      adds a course's own exercises; repeatable
  --public-url URL        an address under which a proxy or a DNS name leads here; repeatable
  --node NAME             starts every session id with NAME-, for a proxy before several servers
  --course-at URL         the node that owns the course, if another does
  --trust-proxy ADDRESS   a proxy, or a CIDR range, whose X-Forwarded-For is believed; repeatable
  --no-token              lets anyone create sessions and grade, even off loopback
  --max-sessions N        sessions kept, in memory or not (10000)
  --expire-after TIME     deletes a session that is unused for so long (7d)
  --unload-after TIME     takes an idle session out of memory after so long (10m)
  --guest-cpu TIME        pauses a guest that has used so much CPU since its last input (2m)
  --machine-memory SIZE   guests' RAM and disks in memory; the least used leave past it (2G)
  --max-data SIZE         caps the database (no cap)
  --grade-queue N         grades that may wait (1024)
  --workers N             threads for machines (cores - 1) and for grading (cores), by default up to 8

TIME is like 90s, 10m, 12h or 7d. SIZE is like 512M or 2G.
The tokens come from the environment: MOSLAB_CLASS_TOKEN and MOSLAB_ADMIN_TOKEN.`;

/** All that the server reads from its environment. */
export const ENVIRONMENT = [
  "MOSLAB_CLASS_TOKEN",
  "MOSLAB_ADMIN_TOKEN",
  "XDG_STATE_HOME",
  "XDG_CACHE_HOME",
  "HOME",
  "PATH",
];

const OPTIONS = {
  host: { type: "string", default: "127.0.0.1" },
  port: { type: "string", default: "8000" },
  data: { type: "string" },
  ...EXERCISES_OPTION,
  "public-url": { type: "string", multiple: true },
  node: { type: "string" },
  "course-at": { type: "string" },
  "trust-proxy": { type: "string", multiple: true },
  "no-token": { type: "boolean" },
  "max-sessions": { type: "string", default: "10000" },
  "expire-after": { type: "string", default: "7d" },
  "unload-after": { type: "string", default: "10m" },
  "guest-cpu": { type: "string", default: "2m" },
  "machine-memory": { type: "string", default: "2G" },
  "max-data": { type: "string" },
  "grade-queue": { type: "string", default: "1024" },
  workers: { type: "string" },
} as const;

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const BYTES = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
const MAX_WORKERS = { byDefault: 8, atAll: 64 };

export interface ServeOptions extends Omit<ServerOptions, "data"> {
  /** The folder from --data. Without that, the server takes one inside `stateFolder()`. */
  data?: string;
  /** The folders from --exercises. */
  exercises: string[];
}

export function parseServeOptions(args: string[]): ServeOptions {
  const { values, positionals } = parseArguments(args, OPTIONS);
  if (positionals.length > 0) {
    throw usageError(`serve takes only options, not "${positionals[0]}".`);
  }
  const time = (name: "expire-after" | "unload-after" | "guest-cpu"): number =>
    parseAmount(values[name], name, MILLISECONDS, "a time such as 90s, 10m, 12h or 7d");
  const size = (name: "machine-memory" | "max-data"): number =>
    parseAmount(values[name]!.replace(/i?b$/i, ""), name, BYTES, "a size such as 512M or 2G");
  const cores = Math.min(Math.max(1, navigator.hardwareConcurrency - 1), MAX_WORKERS.byDefault);
  if (values.host === "" || values.data === "") throw usageError("--host and --data need a value.");
  return {
    host: values.host.replace(/^\[|\]$/g, ""),
    port: parsePort(values.port, "--port"),
    data: values.data && resolve(values.data),
    exercises: (values.exercises ?? []).map((folder) => resolve(folder)),
    publicUrls: (values["public-url"] ?? []).map((text) => parseUrl(text, "public-url")),
    courseAt: values["course-at"] === undefined
      ? undefined
      : parseUrl(values["course-at"].replace(/\/?$/, "/"), "course-at"),
    trustedProxies: (values["trust-proxy"] ?? []).map(parseRange),
    node: parseNode(values.node),
    noToken: values["no-token"] ?? false,
    classToken: tokenFrom("MOSLAB_CLASS_TOKEN"),
    adminToken: tokenFrom("MOSLAB_ADMIN_TOKEN"),
    maxSessions: parseCount(values["max-sessions"], "max-sessions", 1, 1_000_000),
    expireAfterMs: time("expire-after"),
    unloadAfterMs: time("unload-after"),
    guestCpuMs: time("guest-cpu"),
    machineMemoryBytes: size("machine-memory"),
    maxDataBytes: values["max-data"] === undefined ? undefined : size("max-data"),
    gradeQueue: parseCount(values["grade-queue"], "grade-queue", 0, 1_000_000),
    workers: parseCount(values.workers ?? String(cores), "workers", 1, MAX_WORKERS.atAll),
    // In an exam, grades come faster than one core makes them.
    graders: values.workers
      ? undefined
      : Math.min(navigator.hardwareConcurrency, MAX_WORKERS.byDefault),
  };
}

export function stateFolder(): string {
  const home = Deno.env.get("HOME");
  const base = Deno.env.get("XDG_STATE_HOME") || (home && join(home, ".local", "state"));
  return base ? join(base, "moslab") : resolve("moslab-data");
}

function parseCount(text: string, option: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw usageError(`--${option} needs a whole number from ${least} to ${most}, not "${text}".`);
}

function parseAmount(
  text: string,
  option: string,
  units: Record<string, number>,
  wanted: string,
): number {
  const [, digits, unit] = /^(\d+(?:\.\d+)?) ?([a-z]{1,2})$/.exec(text.toLowerCase()) ?? [];
  const amount = Number(digits) * units[unit];
  if (amount > 0) return amount;
  throw usageError(`--${option} needs ${wanted}, not "${text}".`);
}

function parseUrl(text: string, option: string): URL {
  const url = URL.parse(text);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw usageError(`--${option} needs a URL such as https://lab.example.edu/os/, not "${text}".`);
}

function parseRange(text: string): string {
  if (isRange(text)) return text;
  throw usageError(`--trust-proxy needs an address or a range such as 10.0.0.0/24, not "${text}".`);
}

function parseNode(text?: string): string | undefined {
  if (text === undefined || /^[a-z0-9]{1,32}$/i.test(text)) return text;
  throw usageError(`--node needs 1 to 32 letters and digits, not "${text}".`);
}

function tokenFrom(variable: string): string | undefined {
  const token = Deno.env.get(variable)?.trim() || undefined;
  if (token === undefined || /^[ -~]+$/.test(token)) return token;
  throw usageError(`${variable} may hold only printable ASCII, since it travels in a header.`);
}
