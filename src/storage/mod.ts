export { packBlob, type PackedBlob, packSharedBlob } from "./blobs.ts";
export { type DataFolder, openDataFolder } from "./data_folder.ts";
export { isStorageError, openDatabase, storageError, transaction } from "./database.ts";
export { checkRetry, damaged } from "./errors.ts";
export { KEPT } from "./kept.ts";
export { type NewReport, ReportStore, type StoredReport } from "./reports.ts";
export { SessionStore } from "./session_store.ts";
export {
  consoleStart,
  type JournalStep,
  type Step,
  type StepCounters,
  type StepRange,
} from "./steps.ts";
export type { BootMark, ConsoleOutput, Retry, SessionEntry } from "./types.ts";
