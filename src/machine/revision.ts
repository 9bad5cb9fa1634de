/**
 * A stored machine must replay exactly as it ran, so it keeps the board that it was booted on. Any
 * change that a guest can see needs a new revision. docs/reference/board.md describes revision 1.
 */
export type Revision = 1 | 2;

export const FIRST_REVISION = 1;
export const LATEST_REVISION = 2;
