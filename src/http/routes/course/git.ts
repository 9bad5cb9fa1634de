import { Buffer } from "node:buffer";
import type { Context } from "hono";
import { z } from "zod";
import {
  type Caller,
  COURSE_LIMITS,
  type GitCommand,
  isStaff,
  narrator,
  STAFF,
} from "../../../course/mod.ts";
import { LabError } from "../../../errors.ts";
import { LIMITS } from "../../../sessions/mod.ts";
import { piecesOf } from "../../body.ts";
import { badInput, errorResponse, headersFor } from "../../respond.ts";
import type { Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { bearerOf } from "../../tokens.ts";
import { admit, admitted, labUrl } from "./callers.ts";

/** A push that is too large is read this far, so that git can be told why it is refused. */
const DRAINED_BYTES = 8 * COURSE_LIMITS.pushBytes;

interface Visit {
  caller: Caller;
  owner: string;
  protocol?: string;
}

const COMMON = {
  description: "Git's smart HTTP. The user name is an id or `admin`, and the password its token.",
  params: z.object({ repository: z.string().describe("ID.git, or course.git for the staff's.") }),
  answer: { description: "Git's own answer." },
  errors: [401, 403, 404, 429, 503],
};

export const listRefs = (services: Services): Route => ({
  ...COMMON,
  method: "get",
  path: "/git/{repository}/info/refs",
  summary: "Begin a fetch or a push",
  query: z.object({ service: z.enum(["git-upload-pack", "git-receive-pack"]) }),
  handle: (c) =>
    forGit(async () => {
      const service = c.req.query("service");
      if (service === undefined) {
        throw badInput("not_git", "This is a git repository. Give its address to git clone.");
      }
      const [, command] = /^git-(upload-pack|receive-pack)$/.exec(service) ?? [];
      if (!command) {
        const message = "This server offers only git-upload-pack and git-receive-pack.";
        throw new LabError("forbidden", "no_service", message);
      }
      const { caller, owner, protocol } = visit(services, c, command as GitCommand);
      const { git } = services.course;
      const refs = await admitted(caller, () =>
        git.advertise(owner, command as GitCommand, protocol, caller));
      return answer(refs, `${command}-advertisement`);
    }),
});

export const fetchObjects = (services: Services): Route => ({
  ...COMMON,
  method: "post",
  path: "/git/{repository}/git-upload-pack",
  summary: "Fetch",
  handle: (c) =>
    forGit(async () => {
      const where = visit(services, c, "upload-pack");
      const leave = admit(where.caller);
      try {
        const body = unzipped(c.req.raw, LIMITS.commandBytes);
        return answer(
          await services.course.git.fetch({ ...where, body }, leave),
          "upload-pack-result",
        );
      } catch (error) {
        leave();
        throw error;
      }
    }),
});

export const push = (services: Services): Route => ({
  ...COMMON,
  method: "post",
  path: "/git/{repository}/git-receive-pack",
  summary: "Push, and so hand in",
  handle: (c) =>
    forGit(async () => {
      const { course } = services;
      const where = visit(services, c, "receive-pack");
      const { caller } = where;
      const language = /^zh/i.test(c.req.header("accept-language") ?? "") ? "zh" : "en";
      const request = { ...where, body: unzipped(c.req.raw, DRAINED_BYTES) };
      const narrate = narrator(course, caller, `${labUrl(services, c)}course`, language);
      return answer(
        await admitted(caller, () => course.git.push(request, narrate)),
        "receive-pack-result",
      );
    }),
});

export const refuseLfs = (): Route => ({
  method: "post",
  path: "/git/{repository}/info/lfs/objects/batch",
  summary: "Tell Git LFS that it is not offered",
  params: COMMON.params,
  answer: { status: 422, description: "A message that git-lfs prints." },
  handle() {
    const message = "This server does not take Git LFS. Put the files themselves in your commits " +
      `with: git lfs migrate export --include='*'`;
    return Response.json({ message }, {
      status: 422,
      headers: headersFor("application/vnd.git-lfs+json"),
    });
  },
});

/** A repository is written by its owner, and by the admin's imports. All staff may read it. */
function visit({ course, courseAccess }: Services, c: Context, command: GitCommand): Visit {
  const [user, token] = credentialsOf(c.req.raw);
  const caller = courseAccess.callerWith(token, courseAccess.addresses.of(c.req.raw));
  if (!caller || (user !== undefined && user.toLowerCase() !== caller.id.toLowerCase())) {
    const message = "Give your id as the user name, and your token as the password.";
    throw new LabError("unauthorized", "bad_token", message);
  }
  const name = c.req.param("repository")!.replace(/\.git$/, "");
  const own = caller.role === "admin" ? STAFF : caller.id;
  const isOwn = name.toLowerCase() === own.toLowerCase();
  const isAllowed = command === "upload-pack" ? isStaff(caller) : caller.role === "admin";
  if (!isOwn && !isAllowed) {
    throw new LabError(
      "forbidden",
      "not_yours",
      `That is not your repository. Yours is ${own}.git.`,
    );
  }
  const owner = isOwn ? own : name === STAFF ? STAFF : course.roster.get(name).id;
  return { caller, owner, protocol: c.req.header("git-protocol")?.match(/^[\w=:.-]{1,200}$/)?.[0] };
}

function credentialsOf(request: Request): [user?: string, token?: string] {
  const [, encoded] = /^Basic +(.+)$/i.exec(request.headers.get("authorization") ?? "") ?? [];
  if (!encoded) return [undefined, bearerOf(request)];
  const [user, ...rest] = Buffer.from(encoded, "base64").toString().split(":");
  return [user.trim(), rest.join(":").trim()];
}

async function* unzipped(request: Request, limit: number): AsyncGenerator<Uint8Array> {
  const pieces = piecesOf(request, limit);
  if (!/gzip/i.test(request.headers.get("content-encoding") ?? "")) return yield* pieces;
  const zipped = ReadableStream.from(pieces as AsyncIterable<BufferSource>);
  const body = zipped.pipeThrough(new DecompressionStream("gzip"));
  yield* piecesOf(new Request(request.url, { method: "POST", body }), limit);
}

function answer(body: Uint8Array | ReadableStream, kind: string): Response {
  return new Response(body as BodyInit, { headers: headersFor(`application/x-git-${kind}`) });
}

/** Git shows an error's text only if it is plain, and asks for a password only if told "Basic". */
async function forGit(handle: () => Promise<Response>): Promise<Response> {
  try {
    return await handle();
  } catch (error) {
    const failure = errorResponse(error);
    const { status, headers } = failure;
    const { message } = (await failure.json()).error;
    headers.set("content-type", "text/plain; charset=utf-8");
    if (status === 401) headers.set("www-authenticate", 'Basic realm="moslab", charset="UTF-8"');
    return new Response(`${message}\n`, { status, headers });
  }
}
