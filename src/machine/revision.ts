/**
 * A stored machine must replay exactly as it ran, so it keeps the board that it was booted on. Any
 * change that a guest can see needs a new revision. docs/board.md says what revision 1 lacks.
 */
export type Revision = 1 | 2;

export const FIRST_REVISION = 1;
export const LATEST_REVISION = 2;
