/** The most ticks in a race's schedule. It is not in api/, whose zod `moslab qemu` cannot bundle. */
export const MAX_FORCED_TICKS = 32;
