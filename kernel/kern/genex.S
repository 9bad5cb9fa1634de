/* The handlers, and the way out of the kernel. Each starts with sp at a Trapframe. */
#include <stackframe.h>

/* Defines handle_NAME, which calls `function(frame)` and returns from the exception. */
.macro BUILD_HANDLER name function
LEAF(handle_\name)
	move	a0, sp
	addiu	sp, -16
	jal	\function
	addiu	sp, 16
	j	ret_from_exception
END(handle_\name)
.endm

BUILD_HANDLER tlb do_tlb_refill
BUILD_HANDLER reserved do_reserved
#if LAB >= 4
BUILD_HANDLER mod do_tlb_mod
BUILD_HANDLER sys do_syscall
#endif

/* Only the timer interrupts. */
LEAF(handle_int)
	move	a0, zero
	addiu	sp, -16
	j	schedule
END(handle_int)

LEAF(ret_from_exception)
	RESTORE_ALL
	eret
END(ret_from_exception)
