import { DRAFTS_KEPT, KEPT } from "../storage/mod.ts";

const KIB = 1024;
const MIB = 1024 * KIB;

/** The fixed limits. docs/reference/server.md lists them, and `GET /api/info` reports them. */
export const LIMITS = {
  uploadBytes: 96 * MIB,
  uploadBytesInFlight: 384 * MIB,
  uploadStallSeconds: 60,
  commandBytes: 2 * MIB,
  batchSteps: 32768,
  queuedCommands: 256,
  socketsPerSession: 256,
  consoleHistoryBytes: KEPT.consoleBytes,
  outputBurstBytes: MIB,
  outputBytesPerSecond: 256 * KIB,
  inputBurstBytes: MIB,
  inputBytesPerSecond: 64 * KIB,
  timelineCalls: 32768,
  memoryReadBytes: 64 * KIB,
  disassemblyInstructions: 1024,
  draftBytes: 4 * MIB,
  draftFiles: 1024,
  draftVersions: DRAFTS_KEPT.versions,
  idempotencyKeyLength: 255,
  idempotencyHours: KEPT.replyHours,
} as const;
