/* The timer, for assembly. */
#ifndef MOS_KCLOCK_H
#define MOS_KCLOCK_H

#include <asm/asm.h>

#define TIMER_INTERVAL 500000

/* Asks for an interrupt in TIMER_INTERVAL ticks. Writing Compare also takes back the last one. */
.macro RESET_KCLOCK
	/* Exercise 3.11: RESET_KCLOCK */
	mtc0	zero, CP0_COUNT
	li	t0, TIMER_INTERVAL
	mtc0	t0, CP0_COMPARE
	/* End of exercise. */
.endm

#endif
