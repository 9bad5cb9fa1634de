// A roster, assignments, a git repository for each student, and the grades of what they push.
export type { Assignment } from "./assignments.ts";
export { backUpAll } from "./backup.ts";
export { Course, type CourseOptions } from "./course.ts";
export type { GitCommand } from "./git_service.ts";
export { gradeTableAsCsv, spreadsheet } from "./gradebook.ts";
export type { FilesHandIn } from "./hand_ins.ts";
export { cutDown, HELD_BACK, HeldBack, UNNAMED } from "./held_back.ts";
export { ONLY_SOURCE } from "./judge.ts";
export { COURSE_LIMITS } from "./limits.ts";
export { narrator } from "./push_remarks.ts";
export { STAFF } from "./repository.ts";
export { ADMIN, type Caller, isStaff } from "./roster.ts";
export * from "./released.ts";
export { readRoster } from "./roster_file.ts";
