/** How much of a session's past is kept. */
export const KEPT = {
  consoleBytes: 256 * 1024,
  replyHours: 24,
} as const;
