export type { Diagnostic } from "./diagnostics.ts";
export { listed, strayFiles } from "./hand_in/account.ts";
export type { Account } from "./hand_in/account.ts";
export { archiveFormat, openArchive } from "./hand_in/archives.ts";
export type { FileTree } from "./hand_in/file_tree.ts";
export { findHandIns, listSubmissions } from "./hand_in/find.ts";
export type { HandIn } from "./hand_in/find.ts";
export { headersOf } from "./headers.ts";
export { TOOLCHAIN_LIMITS } from "./limits.ts";
export { buildLocally } from "./local.ts";
export { builtinKernel, DEFAULT_RECIPE, ownTreeWith, solutionOf } from "./solutions.ts";
export {
  gradedOf,
  readSubmission,
  readSubmissionFiles,
  readSubmissionPath,
  readTreeFolder,
  sourcesOf,
} from "./submission.ts";
export type { KernelSubmission, SourceSubmission, Submission } from "./submission.ts";
export { decodeText } from "./text.ts";
export { Toolchain } from "./toolchain.ts";
export type { Build, ToolchainOptions, ToolchainStatus } from "./toolchain.ts";
export { ownTree } from "./tree/own_tree.ts";
export { skeletonFor, skeletonOf, solvedInSkeleton } from "./tree/skeleton.ts";
export { labOfTree, type TestFolder, testsOf } from "./tree/test_folders.ts";
export { filesOf } from "./recipe_files.ts";
export { definedCount } from "./hand_in/sought.ts";
