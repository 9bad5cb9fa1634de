export { listSubmissions } from "./class_folder.ts";
export type { Diagnostic } from "./diagnostics.ts";
export { builtinKernel, DEFAULT_RECIPE } from "./kernel_files.ts";
export { TOOLCHAIN_LIMITS } from "./limits.ts";
export { readSubmission, readSubmissionPath } from "./submission.ts";
export type { KernelSubmission, SourceSubmission, Submission } from "./submission.ts";
export { Toolchain } from "./toolchain.ts";
export type { Build, ToolchainOptions, ToolchainStatus } from "./toolchain.ts";
