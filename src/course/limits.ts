const MIB = 1024 * 1024;

/** docs/reference/course.md lists these, and `GET /api/info` reports them. */
export const COURSE_LIMITS = {
  pushBytes: 32 * MIB,
  /** For all pushes that are being received. */
  pushBytesInFlight: 512 * MIB,
  refsInPush: 1000,
  repositoryBytes: 256 * MIB,
  /** Git requests and hand-ins of one person at once. */
  requestsInFlight: 8,
  gitSeconds: 120,
  /** The text that reading a commit's files gives. */
  filesBytes: 8 * MIB,
  /** A larger file that both sides changed is a conflict. */
  mergedFileBytes: MIB,
  /** A hand-in's `only`, which is stored beside its commit and so escapes the quota. */
  onlyCharacters: 256 * 1024,
  /** Of one student, in an export. */
  exportBytes: 64 * MIB,
  people: 20_000,
} as const;
