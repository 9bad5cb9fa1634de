// What the name of a file or folder says about whose it is.
import type { Sought } from "./sought.ts";

/** Words that describe work, and so name no student. A small number may follow them. */
const GENERIC = new RegExp(
  `^(${
    [
      "pmap|mos|os|buaa|kern(el)?|include|lib|init|user|fs|tools?|target|build|bin|out(put)?",
      "lab|exam|extra|hw|homework|assignment|exercise|submissions?|export|attachments?",
      "src|sources?|code|files?|work|project|master|main|mine|my|solutions?|answers?",
      "(my)?tests?|check|debug|helpers?|utils?|makefile|samples?|examples?|skeleton|template",
      "copy|backup|bak|old|new|orig|final|fixed|draft|tmp|temp|v|ver|version|attempt|try",
      "docs?|reports?|notes?|readme|index|metadata|manifest|grades?|roster|log|images?|img",
    ].join("|")
  })\\d{0,2}$`,
);
const GENERIC_CHINESE =
  /实验|报告|作业|源?代码|源码|副本|备份|最终版?|修改版?|测试|说明|名单|成绩单?|附件|新建文件夹|截图/g;
const EXTENSIONS = /(\.(c|tar))?\.[a-z7][a-z\d]{0,4}$/;
const COPY_NUMBER = /\(\d+\)/g;
const YEAR = /^20[12]\d$/;

/** The words that may name a person. There are none in "lab2 - 副本 (1).zip". */
export function ownerWords(name: string, isFile: boolean, sought: Sought): string[] {
  const lower = name.normalize("NFKC").toLowerCase();
  const stem = (isFile ? lower.replace(EXTENSIONS, "") : lower).replace(COPY_NUMBER, " ");
  const words = stem.replace(GENERIC_CHINESE, " ").match(
    /\p{sc=Han}+|[^\P{L}\p{sc=Han}]+\d*|\d+/gu,
  );
  const exercise = [sought.fileName.replace(/\.c$/, ""), ...sought.defines].join("_").split(/_|-/);
  return (words ?? []).filter((word) => !GENERIC.test(word) && !exercise.includes(word));
}

/** The numbers that may be students' ids. */
export function idsIn(name: string): string[] {
  return (name.normalize("NFKC").match(/\d{4,}/g) ?? []).filter((id) => !YEAR.test(id));
}
