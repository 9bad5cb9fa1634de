// Takes the page's actions in a random order, beside a model of what each workspace must hold.
import * as fc from "fast-check";
import { zipSync } from "fflate";
import { ENV, Member, WRONG } from "../course/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, type Json, until } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { type Lab, storing, useLabs } from "./lab.ts";

const SEEDS = (Deno.env.get("PAGE_SEEDS") ?? "1,2").split(",").map(Number);
const encode = (text: string) => new TextEncoder().encode(text);

type Files = Record<string, string>;

/** One assignment's workspace. Each mark is a word that was typed or opened there, once. */
interface Place {
  name: string;
  id: string;
  files: Files;
  marks: string[];
}

class Student {
  #marks = 0;

  constructor(readonly lab: Lab, readonly member: Member, readonly places: Place[]) {}

  get here() {
    return this.places[0];
  }

  get isTree() {
    return Object.keys(this.here.files).length > 1;
  }

  newLine() {
    this.here.marks.push(`mark_${++this.#marks}_`);
    return `// ${this.here.marks.at(-1)}\n`;
  }

  get(path: string) {
    return this.member.get(`sessions/${this.here.id}/${path}`);
  }

  visit() {
    return this.lab.page.goto(`${this.member.server.url}/?assignment=${this.here.name}`);
  }

  /** It does not wait for the draft to be saved, so the next action often comes before that. */
  async check() {
    const { lab, here } = this;
    await lab.sees('#run[aria-disabled="false"]');
    assert.deepEqual(await lab.files(), here.files);
    assert.equal(await lab.code(), here.files[await lab.find("#draft-name").innerText()]);
    const gone = here.marks.filter((mark) => !JSON.stringify(here.files).includes(mark));
    await until(async () => {
      const history = JSON.stringify(await this.history());
      return gone.every((mark) => history.includes(mark));
    }, `History keeps ${gone}`);
  }

  async history(): Promise<Json[]> {
    const { versions } = await this.get("drafts");
    const read = ({ revision }: Json) =>
      this.member.send("GET", `sessions/${this.here.id}/drafts/${revision}`);
    return (await Promise.all(versions.map(read))).map(({ body }: Json) => body);
  }

  async answerTo(path: RegExp, act: () => Promise<unknown>) {
    const answered = this.lab.page.waitForResponse((it) =>
      it.request().method() !== "GET" && path.test(it.url())
    );
    await act();
    return await (await answered).json();
  }
}

const ACTIONS: Record<string, (student: Student, choice: number) => Promise<unknown>> = {
  async edit(student) {
    const { lab, here } = student;
    const line = student.newLine();
    await lab.page.keyboard.press("Control+End");
    await lab.page.keyboard.insertText(line);
    here.files = { ...here.files };
    here.files[await lab.find("#draft-name").innerText()] += line;
  },
  async "open a file"(student, choice) {
    const { lab, here, isTree } = student;
    const [name, text] = [`answer${choice % 2}.c`, WRONG + student.newLine()];
    const replacesOne = isTree && choice % 3 > 0;
    await student.answerTo(/kernel/, async () => {
      await lab.drop({ [name]: encode(text) });
      if (isTree) await lab.press(replacesOne ? "Replace that file" : "Use it alone");
    });
    here.files = replacesOne ? { ...here.files, "buddy.c": text } : { [name]: text };
  },
  async "open an archive"(student) {
    const files = {
      "buddy.c": `#include "mine.h"\n${WRONG}${student.newLine()}`,
      "mine.h": student.newLine(),
    };
    const zip = zipSync({ "buddy.c": encode(files["buddy.c"]), "mine.h": encode(files["mine.h"]) });
    await student.answerTo(/kernel/, () => student.lab.drop({ "mine.zip": zip }));
    student.here.files = files;
  },
  async restore(student, choice) {
    const { lab, here } = student;
    await lab.press("History");
    await lab.sees("#history option");
    const labels = await lab.find("#history option").allTextContents();
    const drafts = [...labels.keys()].filter((at) => /Typed|Opened|Restored/.test(labels[at]));
    const history = await student.history();
    assert.equal(drafts.length, history.length, labels.join("\n"));
    await lab.find("#history select").selectOption({ index: drafts[choice % drafts.length] });
    await lab.press("Restore this code");
    here.files = history[choice % drafts.length].files;
  },
  switch(student) {
    student.places.reverse();
    return student.visit();
  },
  reload: ({ lab }) => lab.page.reload(),
  async run(student) {
    await student.answerTo(/kernel/, () => student.lab.press("Run"));
    assert.deepEqual((await student.get("files")).files, student.here.files);
  },
  async grade(student) {
    await student.answerTo(/grade/, () => student.lab.press("Grade"));
    const { reports: [{ id }] } = await student.get("reports");
    assert.deepEqual((await student.get(`reports/${id}`)).files, student.here.files);
    await student.lab.sees("#practice");
  },
  async "hand in"(student) {
    const { lab, member, here } = student;
    const { id } = await student.answerTo(/submissions/, () => lab.handIn());
    const { report } = await member.get(`submissions/${id}?wait=60`);
    const { files } = await member.get(`submissions/${id}/files`);
    assert.ok(report.graded.files.length > 0);
    for (const path of report.graded.files) assert.ok(path in here.files, path);
    for (const path in here.files) assert.equal(files[path], here.files[path]);
    await lab.sees("#handed-in");
  },
  async "sign out"(student) {
    const { lab, member } = student;
    await lab.find("#sign-out").click();
    await lab.find("input[type=password]").fill(member.token);
    await lab.page.keyboard.press("Enter");
    await lab.sees('a[href*="assignment="]');
    await student.visit();
  },
};

describe("the page's actions in any order", needs("chromium", "gcc", "git"), () => {
  const labs = useLabs({ env: ENV });

  for (const seed of SEEDS) {
    it(`grade what is on the screen and lose nothing typed (seed ${seed})`, async () => {
      const admin = Member.admin({ url: labs.url() });
      const [member] = await admin.enrol(`student${seed}`);
      const places = await Promise.all(["first", "second"].map(async (name) => {
        await admin.assign(name);
        await member.handIn(name, WRONG);
        const { id } = bodyOf(await member.send("POST", `assignments/${name}/workspace`));
        return { name, id, files: { "buddy.c": WRONG }, marks: [] };
      }));
      const stored = storing(labs.url(), { "student-token": member.token });
      const student = new Student(
        await labs.open(`${labs.url()}/?assignment=first`, stored),
        member,
        places,
      );
      await student.check();

      // Every action comes at least once, and an edit often.
      const pool = [
        ...Object.keys(ACTIONS),
        ...Object.keys(ACTIONS),
        "edit",
        "edit",
        "edit",
        "edit",
      ];
      const order = fc.shuffledSubarray(pool, { minLength: pool.length });
      const choices = fc.array(fc.nat(99), { minLength: pool.length, maxLength: pool.length });
      const [[names, numbers]] = await fc.sample(fc.noBias(fc.tuple(order, choices)), {
        seed,
        numRuns: 1,
      });
      for (const [at, name] of names.entries()) {
        try {
          await ACTIONS[name](student, numbers[at]);
          await student.check();
        } catch (cause) {
          throw new Error(`After ${names.slice(0, at + 1).join(", ")}`, { cause });
        }
      }
    });
  }
});
