// Settings that do not do what staff may think, and what went wrong as branches were made.
import { Feedback, type Remark } from "../api/mod.ts";
import { totalOf } from "../judge/mod.ts";
import type { Assignments } from "./assignments.ts";
import { readablePath } from "./commits.ts";
import type { Deliveries } from "./deliveries.ts";
import { exerciseOf, notLoaded } from "./judge.ts";
import type { Marks } from "./marks.ts";
import type { Moves } from "./moves.ts";
import type { Openings } from "./openings.ts";
import { remark, shown, some } from "./remarks.ts";
import { branchRef } from "./repository.ts";
import type { Roster } from "./roster.ts";
import { allTimes, type Assignment, timesFor } from "./settings.ts";
import type { Submissions } from "./submissions.ts";

export interface WarningsParts {
  assignments: Assignments;
  deliveries: Deliveries;
  submissions: Submissions;
  openings: Openings;
  roster: Roster;
  moves: Moves;
  marks: Marks;
}

export class Warnings {
  constructor(private readonly parts: WarningsParts) {}

  /** Those that hold for as long as their cause does. `all` are the course's assignments. */
  standing(assignment: Assignment, all = this.parts.assignments.all()): Remark[] {
    const isScheduled = !this.parts.assignments.hasOpened(assignment);
    return [
      ...this.#unknownNames(assignment, all),
      ...isScheduled ? this.#withoutFiles(assignment) : [],
      ...this.#waysRound(assignment, all),
      ...this.#idleExtensions(assignment),
      ...this.#workLeftOut(assignment),
      ...this.#oldTotal(assignment),
      ...this.#branches(assignment),
    ];
  }

  /** About what saving these settings is going to do. */
  async beforeSaving(assignment: Assignment, all: Assignment[]): Promise<Remark[]> {
    const { assignments, openings } = this.parts;
    const { name } = assignment;
    const earlier = assignments.find(name);
    const warnings: Remark[] = [];
    const known = (earlier ? allTimes(earlier) : []).map(({ dueAt }) => dueAt);
    for (const { dueAt } of allTimes(assignment)) {
      if (dueAt === null || dueAt >= assignments.now() || known.includes(dueAt)) continue;
      warnings.push(remark("past_deadline", {
        en: "The deadline {dueAt} has passed. Work that came after it is late.",
        zh: "截止时间 {dueAt} 已经过去，在那之后的提交都算迟交。",
      }, { dueAt }));
    }
    const hidden = !earlier
      ? []
      : openings.givenTo(name).filter((id) =>
        assignments.hasOpened(earlier, id) && !assignments.hasOpened(assignment, id)
      );
    if (hidden.length > 0) {
      const seen = new Set(openings.seenBy(name));
      const copies = hidden.filter((id) => seen.has(id)).length;
      warnings.push(remark("hidden_again", {
        en: `This hides the branch from ${hidden.length} who have it. ${copies} of them have ` +
          "fetched or opened it, and may have a copy.",
        zh:
          `这会对已有该分支的 ${hidden.length} 人隐藏它。其中 ${copies} 人已经获取或打开过，可能留有副本。`,
      }));
    }
    if (earlier && assignments.hasOpened(earlier)) return warnings;
    if (assignments.hasOpened(assignment)) warnings.push(...this.#withoutFiles(assignment));
    return [...warnings, ...await this.#withoutBase(assignment, all)];
  }

  #withoutFiles({ name, basedOn }: Assignment): Remark[] {
    if (basedOn !== null || this.parts.openings.starters.commitOf(name)) return [];
    return [remark("no_files", {
      en: "It has no starter and is based on no branch, so students get no files.",
      zh: "它没有初始代码，也不基于任何分支，学生不会得到任何文件。",
    })];
  }

  async #withoutBase({ name, basedOn }: Assignment, all: Assignment[]): Promise<Remark[]> {
    const { starters } = this.parts.openings;
    const starter = starters.commitOf(name);
    if (basedOn === null || !starter) return [];
    const paths = [...(await starters.listing([starter])).keys()].map(readablePath);
    return this.aboutStarter(paths, basedOn, all);
  }

  /** About laying a starter with these files over the students' branches `basedOn`. */
  aboutStarter(paths: string[], basedOn: string, all = this.parts.assignments.all()): Remark[] {
    const { starters } = this.parts.openings;
    const left = new Map(all.map((it) => [it.name, it]));
    for (let it = left.get(basedOn); it && left.delete(it.name); it = left.get(it.basedOn!)) {
      if (starters.commitOf(it.name)) return [];
    }
    const { en, zh } = some(paths);
    return [remark("no_base", {
      en: `${basedOn} gave out no starter, so nothing can be merged. These files replace the ` +
        `students' own: ${en}.`,
      zh: `${basedOn} 没有发放过初始代码，因此无法合并。以下文件会替换学生自己的版本：${zh}。`,
    })];
  }

  #unknownNames(assignment: Assignment, all: Assignment[]): Remark[] {
    const { roster, moves } = this.parts;
    const { basedOn, exercise, groups, sittings = [] } = assignment;
    const warnings: Remark[] = [];
    if (exercise !== null && !exerciseOf(assignment)) {
      warnings.push(remark("no_exercise", notLoaded(assignment)));
    }
    const isKnown = basedOn === null || all.some(({ name }) => name === basedOn) ||
      moves.hasBeenPushed(branchRef(basedOn));
    if (!isKnown) {
      warnings.push(remark("no_based_on", {
        en:
          `It is based on ${shown(basedOn)}, which is neither an assignment nor a branch of any ` +
          "student. Nobody's earlier work will be in it.",
        zh: `它基于 ${
          shown(basedOn)
        }，但没有这个作业，也没有学生有这个分支。其中不会有学生此前的代码。`,
      }));
    }
    const named = new Set([...groups ?? [], ...sittings.map(({ group }) => group)]);
    for (const { group } of named.size > 0 ? roster.all() : []) named.delete(group!);
    for (const group of named) {
      warnings.push(remark("no_group", {
        en: `Nobody on the roster is in the group ${shown(group)}.`,
        zh: `名单中没有人属于分组 ${shown(group)}。`,
      }));
    }
    return warnings;
  }

  #waysRound(assignment: Assignment, all: Assignment[]): Remark[] {
    const { assignments } = this.parts;
    const { name, exercise, groups } = assignment;
    const opensAt = Math.min(...allTimes(assignment).map((it) => it.opensAt ?? 0));
    const start = Math.max(opensAt, assignments.now());
    const end = assignments.deadline(assignment);
    const rank = ({ feedback }: Assignment): number => Feedback.options.indexOf(feedback);
    return all.filter((other) =>
      exercise !== null && other.exercise === exercise && other.name !== name && start < end &&
      (!groups || !other.groups || groups.some((it) => other.groups!.includes(it))) &&
      assignments.hasOpened(other, undefined, end) && assignments.deadline(other) > start &&
      (rank(other) > rank(assignment) || other.cooldownSeconds < assignment.cooldownSeconds)
    ).map(({ name }) =>
      remark("way_round", {
        en: `${name} runs at the same time on the same exercise, with more feedback or a shorter ` +
          `cool-down. A push to ${name} gets round this assignment's limits.`,
        zh:
          `${name} 同时使用同一道题，且反馈更多或冷却时间更短。向 ${name} 推送即可绕过本作业的限制。`,
      })
    );
  }

  #idleExtensions(assignment: Assignment): Remark[] {
    const { assignments } = this.parts;
    const dueAt = (student: string): number =>
      assignments.timesOf(assignment, student)[0]?.dueAt ?? Infinity;
    return assignments.extensions(assignment).filter((it) => it.dueAt < dueAt(it.student))
      .map(({ student }) =>
        remark("idle_extension", {
          en: `The extension of ${student} ends before the deadline, so it has no effect.`,
          zh: `${student} 的延期早于截止时间，因此不起作用。`,
        })
      );
  }

  #workLeftOut(assignment: Assignment): Remark[] {
    const { roster, submissions, marks } = this.parts;
    const { name, groups } = assignment;
    if (!groups) return [];
    const authors = new Set([...submissions.authors(name), ...marks.of(name).keys()]);
    const ids = roster.all().filter((it) => authors.has(it.id) && !timesFor(assignment, it));
    if (ids.length === 0) return [];
    const { en, zh } = some(ids.map(({ id }) => id));
    return [remark("left_out", {
      en: "These have handed in or have a mark, but are in none of its groups, so their work " +
        `does not count: ${en}.`,
      zh: `以下学生已经提交或已有评分，但不在其适用分组中，因此不计成绩：${zh}。`,
    })];
  }

  #oldTotal(assignment: Assignment): Remark[] {
    const exercise = exerciseOf(assignment);
    if (!exercise) return [];
    const [old, present] = [this.parts.submissions.oldestTotal(assignment.name), totalOf(exercise)];
    if (old === undefined || old === present) return [];
    return [remark("old_total", {
      en: `Some work was graded out of ${old}, and the exercise is now out of ${present}. The ` +
        "totals are wrong until you regrade it.",
      zh: `部分提交按满分 ${old} 评测，而题目现在的满分是 ${present}。重新评测之前，总评是错误的。`,
    })];
  }

  #branches(assignment: Assignment): Remark[] {
    const { openings, deliveries } = this.parts;
    const { name } = assignment;
    const warnings: Remark[] = [...openings.faults(name)].map(([student, { en, zh }]) =>
      remark("no_branch", {
        en: `${student} has no branch yet, or not the latest: ${en}`,
        zh: `${student} 还没有得到分支或其更新：${zh}`,
      })
    );
    const early = openings.early(name);
    if (early.length > 0) {
      const { en, zh } = some(early);
      warnings.push(remark("early_branch", {
        en: `These had the branch before it opened: ${en}. They got no starter, and have handed ` +
          "in nothing until they push a new commit.",
        zh:
          `以下学生在开放前就有这个分支：${zh}。他们没有得到初始代码，推送新的提交之后才算交了作业。`,
      }));
    }
    const troubled = deliveries.troubled(name);
    const conflicted = troubled.filter(({ conflicts }) => conflicts.length > 0);
    if (conflicted.length > 0) {
      const who = some(conflicted.map(({ student }) => student));
      const paths = conflicted.flatMap(({ conflicts }) => conflicts.map(({ path }) => path));
      const files = some([...new Set(paths)]);
      warnings.push(remark("conflict", {
        en: `The starter and ${who.en} changed the same lines of ${files.en}. Their files stay, ` +
          "and the staff's lie beside them.",
        zh:
          `初始代码与 ${who.zh} 修改了 ${files.zh} 的相同行。学生的文件已保留，教师的版本放在旁边。`,
      }));
    }
    const replaced = [...new Set(troubled.flatMap(({ replaced }) => replaced))];
    if (replaced.length > 0) {
      const { en, zh } = some(replaced);
      warnings.push(remark("replaced", {
        en: `There was no base to merge with, so the starter replaced the students' own ${en}.`,
        zh: `由于没有可供合并的基准，初始代码替换了学生自己的 ${zh}。`,
      }));
    }
    const outdated = openings.outdated(assignment);
    if (outdated > 0) {
      warnings.push(remark("outdated", {
        en: `Branches that were made from another starter or base: ${outdated}. An update brings ` +
          "them the change.",
        zh: `有 ${outdated} 个分支来自旧的初始代码或基础分支。执行更新即可把改动带给它们。`,
      }));
    }
    return warnings;
  }
}
