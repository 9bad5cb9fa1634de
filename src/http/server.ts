import { Course } from "../course/mod.ts";
import { LabError } from "../errors.ts";
import { allExercises } from "../exercises/mod.ts";
import { Grader } from "../grader/mod.ts";
import { Sessions, type SessionsOptions } from "../sessions/mod.ts";
import { builtinKernel, Toolchain } from "../toolchain/mod.ts";
import { createHandler } from "./app.ts";
import { Listener } from "./listener.ts";
import { Metrics } from "./metrics.ts";
import { isLoopback, OriginGuard } from "./origin_guard.ts";
import { CourseAccess } from "./course_access.ts";
import type { Services } from "./services.ts";
import { Shedding } from "./shedding.ts";
import { Tokens } from "./tokens.ts";
import { Workspaces } from "./workspaces.ts";

/** How long requests under way may take to finish when the server stops. */
const DRAIN_MS = 3000;

export interface ServerOptions extends Omit<SessionsOptions, "builtinKernel"> {
  host: string;
  port: number;
  /** The addresses under which a proxy or a DNS name leads here. */
  publicUrls: URL[];
  /** The node that owns the course, if another does. */
  courseAt?: URL;
  /** The ranges of the proxies whose X-Forwarded-For is believed. */
  trustedProxies?: string[];
  /** In place of Date.now, for the course. */
  clock?: () => number;
  classToken?: string;
  adminToken?: string;
  /** Lets a server that others can reach run without a class token. */
  noToken: boolean;
  gradeQueue: number;
  /** Threads for grading. Without it, as many as `workers`. */
  graders?: number;
}

export interface RunningServer {
  url: string;
  warnings: string[];
  /** The name and version of the compiler that passed the trial build. */
  compiler?: string;
  /** Finishes the requests under way, and stores every machine. */
  stop(): Promise<void>;
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const services = await startServices(options);
  const { sessions, grader, toolchain, course } = services;
  const guard = new OriginGuard(options.host, options.publicUrls);
  const shedding = new Shedding();
  const handler = createHandler(services, guard, shedding);
  const stopServices = async (): Promise<void> => {
    const closing = course.close();
    shedding[Symbol.dispose]();
    grader.close();
    await withDeadline(closing, DRAIN_MS);
    await sessions.close();
  };
  let server: Listener;
  try {
    server = new Listener(options.host, options.port, handler);
  } catch (error) {
    await stopServices();
    throw cannotListen(options, error as Error);
  }
  const host = options.host.includes(":") ? `[${options.host}]` : options.host;
  const unbuilt = await tryAssigned(services);
  return {
    url: `http://${host}:${server.port}`,
    compiler: toolchain.compiler,
    warnings: [
      ...toolchain.status.reason ? [toolchain.status.reason] : [],
      ...unbuilt,
      ...course.warnings,
    ],
    async stop() {
      sessions.announceClosing();
      // So that pushes which wait for their reports are told, and end well.
      course.queue.close();
      await withDeadline(server.shutdown(), DRAIN_MS);
      await stopServices();
    },
  };
}

/** A line for each assigned exercise whose own solution does not build. It also fills the cache. */
async function tryAssigned({ toolchain, course }: Services): Promise<string[]> {
  if (!toolchain.status.available) return [];
  const ids = course.assignments.all().map(({ exercise }) => exercise);
  const trials = allExercises().filter(({ id }) => ids.includes(id)).map(({ id, build }) =>
    toolchain.tryOut(build).then(
      () => [],
      ({ message }: Error) => [`The trial build of ${id} failed, so it grades nobody. ${message}`],
    )
  );
  return (await Promise.all(trials)).flat();
}

async function startServices(options: ServerOptions): Promise<Services> {
  const { host, publicUrls, adminToken, noToken, gradeQueue, courseAt, data } = options;
  const { trustedProxies, clock } = options;
  const workers = options.graders ?? options.workers;
  const exposed = ![host, ...publicUrls.map((url) => url.hostname)].every(isLoopback);
  const classToken = noToken ? undefined : options.classToken;
  if (exposed && classToken === undefined && !noToken) {
    throw new LabError(
      "bad_input",
      "token_needed",
      "A server that other computers can reach needs a class token. Set MOSLAB_CLASS_TOKEN, or " +
        "pass --no-token to let anyone create sessions and grade.",
    );
  }
  if (courseAt && adminToken === undefined) {
    const message = "With --course-at, set MOSLAB_ADMIN_TOKEN to the token of that node.";
    throw new LabError("bad_input", "token_needed", message);
  }
  const [toolchain, sessions] = await Promise.all([
    Toolchain.detect({ requireSandbox: exposed }),
    builtinKernel().then((builtinKernel) => Sessions.open({ ...options, builtinKernel })),
  ]);
  const grader = new Grader({ toolchain, workers, maxQueue: gradeQueue });
  const metrics = new Metrics();
  const grade: Grader["grade"] = async (submission, options) => {
    const report = await grader.grade(submission, options);
    metrics.countGrade(report.status);
    return report;
  };
  const course = new Course({
    data,
    database: sessions.database,
    grader: { grade },
    toolchain,
    workers,
    clock,
  });
  const courseAccess = new CourseAccess(course, { adminToken, courseAt, trustedProxies });
  const roleOf = async (token: string): Promise<string | undefined> =>
    (await courseAccess.ask({ token })).caller?.role;
  return {
    sessions,
    toolchain,
    grader,
    course,
    courseAccess,
    workspaces: new Workspaces(course, sessions, courseAccess),
    publicUrls,
    tokens: new Tokens({ classToken, adminToken, exposed, roleOf }),
    metrics,
    limits: {
      sessions: options.maxSessions,
      expireAfterSeconds: options.expireAfterMs / 1000,
      guestCpuSeconds: options.guestCpuMs / 1000,
      gradeQueue,
    },
  };
}

function cannotListen({ host, port }: ServerOptions, error: Error): LabError {
  const message = error instanceof Deno.errors.AddrInUse
    ? `Port ${port} is in use. Stop what is using it, or choose another with --port.`
    : `Cannot listen on ${host} port ${port}: ${error.message}. Check --host and --port.`;
  return new LabError("bad_input", "cannot_listen", message);
}

async function withDeadline(work: Promise<void>, milliseconds: number): Promise<void> {
  const { promise: late, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, milliseconds);
  await Promise.race([work, late]).finally(() => clearTimeout(timer));
}
