// Imports a repository from a bundle, as gitformat-bundle(5) has it. A bundle is a list of refs and
// a pack, and so is a push: it is stored as the admin's push, under the same rules.
import { Buffer, isUtf8 } from "node:buffer";
import { LabError } from "../errors.ts";
import type { Course } from "./course.ts";
import { COURSE_LIMITS } from "./limits.ts";
import { FLUSH, packet } from "./packets.ts";
import { shown } from "./remarks.ts";
import { branchRef, isRef } from "./repository.ts";
import type { Caller } from "./roster.ts";

const NO_OBJECT = "0".repeat(40);
const BRANCHES = branchRef("");
const TAGS = "refs/tags/";
const ORIGIN = "refs/remotes/origin/";
const HOW = "git bundle create ID.bundle --all";

/** Stores all of its branches and tags, or none. Gives the branches' names. */
export async function importBundle(
  { openings, git }: Course,
  caller: Caller,
  owner: string,
  bundle: Uint8Array,
): Promise<string[]> {
  const { refs, pack } = readBundle(Buffer.from(bundle.buffer, bundle.byteOffset, bundle.length));
  const commands = await openings.using(
    owner,
    (repository) =>
      Promise.resolve([...refs].flatMap(([ref, target]) => {
        const old = repository.tip(ref);
        if (old === target) return [];
        if (old && ref.startsWith(TAGS)) throw tagTaken(ref.slice(TAGS.length));
        return `${old ?? NO_OBJECT} ${target} ${ref}`;
      })),
  );
  if (commands.length > 0) {
    const head = commands.map((it, at) => packet(it, at === 0 ? "\0report-status atomic" : ""));
    const body = ReadableStream.from([Buffer.concat([...head, FLUSH]), pack]);
    checkStatus(`${await git.pushOrThrow({ owner, caller, body })}`);
  }
  return [...refs.keys()].filter((ref) => ref.startsWith(BRANCHES))
    .map((ref) => ref.slice(BRANCHES.length)).sort();
}

function readBundle(bundle: Buffer): { refs: Map<string, string>; pack: Buffer } {
  const { pushBytes, refsInPush } = COURSE_LIMITS;
  const end = bundle.indexOf("\n\n");
  if (!/^# v[23] git bundle\n/.test(bundle.toString("latin1", 0, 16)) || end < 0) {
    throw badBundle(
      `It is not a git bundle. Make one with: ${HOW}`,
      `这不是 git bundle。请这样生成：${HOW}`,
    );
  }
  if (bundle.length > pushBytes) throw bundleTooLarge();
  const header = bundle.subarray(0, end);
  const lines = `${header}`.split("\n").slice(1).filter((it) => it !== "@object-format=sha1");
  if (lines.includes("@object-format=sha256")) {
    throw badBundle(
      "Its repository uses SHA-256, and the server takes only SHA-1.",
      "该仓库使用 SHA-256，而服务器只接受 SHA-1。",
    );
  }
  const listed = lines.map((line) => /^([0-9a-f]{40}) (.{1,1000})$/.exec(line));
  if (!listed.every((it) => it !== null)) throw incomplete();
  if (!isUtf8(header)) {
    throw badBundle(
      'The name of a branch or tag is not UTF-8; it may be GBK. Rename it with "git branch -m".',
      "有分支或标签的名称不是 UTF-8，可能是 GBK。请用 git branch -m 重命名。",
    );
  }
  const refs = new Map<string, string>();
  for (const [, target, ref] of listed) {
    if (!isRef(ref) || ref === `${ORIGIN}HEAD`) continue;
    // A clone has most of its branches only as copies of its origin's.
    const copied = ref.startsWith(ORIGIN) && branchRef(ref.slice(ORIGIN.length));
    if (copied && !refs.has(copied)) refs.set(copied, target);
    if (ref.startsWith(BRANCHES) || ref.startsWith(TAGS)) refs.set(ref, target);
  }
  if (![...refs.keys()].some((ref) => ref.startsWith(BRANCHES))) {
    throw badBundle(`It has no branch. Make it with: ${HOW}`, `其中没有分支。请这样生成：${HOW}`);
  }
  if (refs.size > refsInPush) {
    throw badBundle(
      `It has more than ${refsInPush} branches and tags. Bundle fewer at once.`,
      `其中的分支和标签超过 ${refsInPush} 个，请分批打包。`,
    );
  }
  return { refs, pack: bundle.subarray(end + 2) };
}

/** Git's report has a line "ng REF REASON" for each ref that it refused. */
function checkStatus(report: string): void {
  const refused = [...report.matchAll(/ng refs\/\w+\/(\S+) (.*)/g)];
  const isUnpacked = report.includes("unpack ok\n");
  if (isUnpacked && refused.length === 0) return;
  if (!isUnpacked || /missing necessary objects/.test(report)) throw incomplete();
  const [, name, reason] = refused.find(([, , it]) => !it.startsWith("atomic")) ?? refused[0];
  if (reason === "non-fast-forward") {
    throw new LabError("conflict", "work_in_the_way", {
      en: `The student already has work here, and the bundle's branch ${shown(name)} does not ` +
        "continue what is here. Nothing was imported. Merge the two, or rename the bundle's branch.",
      zh: `该学生在这里已有作业，而 bundle 中的分支 ${
        shown(name)
      } 不是在现有内容上继续的，因此没有导入。请合并两者，或重命名 bundle 中的分支。`,
    });
  }
  throw new LabError("conflict", "ref_refused", {
    en: `Git refused ${shown(name)} (${reason}), so nothing was imported.`,
    zh: `git 拒绝了 ${shown(name)}（${reason}），因此没有导入。`,
  });
}

export function bundleTooLarge(): LabError {
  const size = COURSE_LIMITS.pushBytes >> 20;
  return new LabError("too_large", "too_large", {
    en:
      `A bundle may have ${size} MiB, and this one has more. Leave built files out of its commits.`,
    zh: `bundle 最大为 ${size} MiB，而这个超出了。请不要提交构建产物。`,
  });
}

function tagTaken(name: string): LabError {
  return new LabError("conflict", "tag_taken", {
    en: `The student has another tag ${shown(name)} here, so nothing was imported. Rename one.`,
    zh: `该学生在这里已有另一个标签 ${shown(name)}，因此没有导入。请重命名其中一个。`,
  });
}

function incomplete(): LabError {
  return badBundle(
    `It is damaged, or lacks part of its history. Make it in a full clone with: ${HOW}`,
    `文件已损坏，或缺少部分历史。请在完整的克隆中这样生成：${HOW}`,
  );
}

function badBundle(en: string, zh: string): LabError {
  return new LabError("bad_input", "bad_bundle", { en, zh });
}
