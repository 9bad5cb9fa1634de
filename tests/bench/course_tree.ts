import { cpSync, existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import type { Guest } from "./guests.ts";

/** A scratch copy of a tree in the course's layout, and the command that builds one of its tests. */
export class CourseTree {
  readonly name: string;
  readonly folder = scratchFolder();

  constructor(original: string, private readonly buildCommand: string) {
    if (!existsSync(join(original, "tests"))) throw new Error(`${original} has no folder tests.`);
    this.name = basename(resolve(original));
    cpSync(original, this.folder, { recursive: true });
  }

  /** Runs a shell command in the copy, with LAB set to a test's number, such as 4_6. */
  async shell(command: string, lab: string) {
    const options = { cwd: this.folder, env: { LAB: lab } };
    const { code, output, errors } = await runProcess(["sh", "-c", command], "", options);
    if (code !== 0) throw new Error(`"${command}" failed for lab${lab} of ${this.name}: ${errors}`);
    return output;
  }

  /** The files are where the course's Makefile leaves them, and last until the next build. */
  async build(lab: string): Promise<Guest> {
    await this.shell(this.buildCommand, lab);
    const target = (name: string) => join(this.folder, "target", name);
    return { kernel: target("mos"), disks: ["fs.img", "empty.img"].map(target).filter(existsSync) };
  }
}
