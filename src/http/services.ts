import type { Course } from "../course/mod.ts";
import type { Grader } from "../grader/mod.ts";
import type { Sessions } from "../sessions/mod.ts";
import type { Toolchain } from "../toolchain/mod.ts";
import type { Metrics } from "./metrics.ts";
import type { CourseAccess } from "./course_access.ts";
import type { Tokens } from "./tokens.ts";
import type { Workspaces } from "./workspaces.ts";

/** What the routes work with. */
export interface Services {
  sessions: Sessions;
  toolchain: Toolchain;
  grader: Grader;
  course: Course;
  courseAccess: CourseAccess;
  workspaces: Workspaces;
  tokens: Tokens;
  publicUrls: URL[];
  metrics: Metrics;
  /** The limits that this server was started with, beside the fixed ones. */
  limits: Record<string, number>;
}
