export { backUp, type CopyAround } from "./backup.ts";
export { packBlob, type PackedBlob, packSharedBlob } from "./blobs.ts";
export { type DataFolder, openDataFolder } from "./data_folder.ts";
export { databaseIn, flushDatabase, flushPath, openDatabase, statementCache } from "./database.ts";
export { DRAFTS_KEPT, DraftStore, type StoredDraft } from "./drafts.ts";
export { checkRetry, damaged, isFull, isStorageError, storageError } from "./errors.ts";
export { KEPT } from "./kept.ts";
export { type NewReport, ReportStore, type StoredReport } from "./reports.ts";
export { spareBytes } from "./room.ts";
export type { Share } from "./recent_steps.ts";
export { SessionStore } from "./session_store.ts";
export {
  consoleStart,
  type JournalStep,
  type Step,
  type StepCounters,
  type StepRange,
} from "./steps.ts";
export { transaction } from "./transaction.ts";
export type { BootMark, ConsoleOutput, Retry, SessionEntry } from "./types.ts";
