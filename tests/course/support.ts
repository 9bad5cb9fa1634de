// A course as its people use it: over HTTP, and with the real git.
import { Buffer } from "node:buffer";
import { dirname, join } from "node:path";
import { assert } from "../support/bdd.ts";
import { bodyOf, type Json, request, until } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { ADMIN_TOKEN, ENV } from "../support/server.ts";

export { ADMIN_TOKEN, ENV };

export const RIGHT = Deno.readTextFileSync(new URL("../solutions/list_scan.c", import.meta.url));
/** It compiles, and gives out nothing. */
export const WRONG = "#include <buddy.h>\n" +
  "int buddy_alloc(u_int size, struct Page **new) { return -E_NO_MEM; }\n" +
  "void buddy_free(struct Page *pp, int npp) {}\n";
export const BROKEN = `${WRONG}this is not C\n`;

export function inSeconds(seconds: number) {
  return new Date(Date.now() + seconds * 1000).toISOString();
}

export function folderWith(files: Record<string, string | Uint8Array>, folder = scratchFolder()) {
  for (const [path, content] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

/** Runs `moslab course`, which must succeed, and gives all that it prints. */
export function courseCommand(server: { url: string }) {
  return async (line: string, { token } = { token: ADMIN_TOKEN }) => {
    const env = { MOSLAB_TOKEN: token, MOSLAB_URL: server.url, TZ: "UTC", LC_ALL: "C" };
    const command = [...MOSLAB, "course", ...line.split(" ")];
    const { code, output, errors } = await runProcess(command, "", { env });
    const text = Buffer.from(errors + output, "latin1").toString();
    assert.equal(code, 0, text);
    return text;
  };
}

/** `server` is read on every request, so it may be one that restarts elsewhere. */
export class Member {
  /** Sent with every request, such as a proxy's. */
  headers: Record<string, string> = {};

  constructor(readonly server: { url: string }, readonly id: string, public token: string) {}

  static admin(server: { url: string }) {
    return new Member(server, "admin", ADMIN_TOKEN);
  }

  send(method: string, path: string, body?: unknown, headers = {}) {
    const authorization = `Bearer ${this.token}`;
    const all = { authorization, ...this.headers, ...headers };
    return request(method, `${this.server.url}/api/${path}`, body, all);
  }

  async get(path: string) {
    return bodyOf(await this.send("GET", path));
  }

  async put(path: string, body: unknown) {
    return bodyOf(await this.send("PUT", path, body));
  }

  async post(path: string, body?: unknown) {
    return bodyOf(await this.send("POST", path, body));
  }

  /** Their own view of an assignment. */
  async own(name: string) {
    return (await this.get("me")).assignments.find((it: Json) => it.name === name);
  }

  async files(name: string): Promise<Record<string, string>> {
    return (await this.get(`assignments/${name}/files`)).files;
  }

  setStarter(name: string, files: Record<string, string>) {
    return this.put(`admin/assignments/${name}/starter`, { files });
  }

  /** Takes rows of the roster's file, without its header. */
  async enrol(...rows: string[]): Promise<Member[]> {
    const csv = [
      "id,name,group,role",
      ...rows.map((row) => row.includes(",") ? row : `${row},${row},,`),
    ];
    const { students } = await this.put("admin/roster", csv.join("\n"));
    return students.map(({ id, token }: Json) => new Member(this.server, id, token));
  }

  assign(name: string, settings = {}) {
    return this.put(`admin/assignments/${name}`, { exercise: "buddy", ...settings });
  }

  async handIn(name: string, text: string) {
    const path = `assignments/${name}/submissions?wait=60`;
    return bodyOf(await this.send("POST", path, { files: { "buddy.c": text } }));
  }

  async gradeOf({ id }: Member, name: string) {
    const { grades } = await this.get("admin/gradebook");
    return grades.find((it: Json) => it.student === id && it.assignment === name);
  }

  untilGraded() {
    return until(async () => (await this.get("admin/queue")).total === 0);
  }

  remote(owner = this.id === "admin" ? "course" : this.id) {
    return `${this.server.url}/git/${owner}.git`.replace("//", `//${this.id}:${this.token}@`);
  }

  async clone(owner?: string) {
    const clone = new Clone();
    const headers = Object.entries(this.headers)
      .flatMap(([name, value]) => ["-c", `http.extraHeader=${name}: ${value}`]);
    await clone.git("clone", ...headers, this.remote(owner), ".");
    return clone;
  }
}

export class Clone {
  readonly folder = scratchFolder();

  start(args: string[], env = {}) {
    return new Deno.Command("git", {
      args: ["-c", "user.name=Student", "-c", "user.email=student@example.edu", ...args],
      cwd: this.folder,
      clearEnv: true,
      env: {
        PATH: Deno.env.get("PATH")!,
        GIT_CONFIG_NOSYSTEM: "1",
        GIT_TERMINAL_PROMPT: "0",
        ...env,
      },
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  async tryGit(...args: string[]) {
    const { success, stdout, stderr } = await this.start(args).output();
    return {
      success,
      text: [stdout, stderr].map((it) => new TextDecoder().decode(it)).join("").trim(),
    };
  }

  async git(...args: string[]) {
    const { success, text } = await this.tryGit(...args);
    assert.ok(success, `git ${args.join(" ")}: ${text}`);
    return text;
  }

  /** Gives the commit's id. */
  async commit(files: Record<string, string | Uint8Array> = {}, message = "Work") {
    folderWith(files, this.folder);
    await this.git("add", "-A");
    await this.git("commit", "--allow-empty", "-m", message);
    return await this.git("rev-parse", "HEAD");
  }

  push(branch: string, ...flags: string[]) {
    return this.git("push", ...flags, "origin", `HEAD:refs/heads/${branch}`);
  }

  read(path: string) {
    return Deno.readTextFileSync(join(this.folder, path));
  }
}
