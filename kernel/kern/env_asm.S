#include <asm/asm.h>
#include <kclock.h>

/* env_pop_tf(frame, asid): starts a time slice in user mode. */
LEAF(env_pop_tf)
	RESET_KCLOCK
	move	sp, a0
	mtc0	a1, CP0_ENTRYHI
	j	ret_from_exception
END(env_pop_tf)
