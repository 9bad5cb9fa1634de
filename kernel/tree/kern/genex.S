/* The handlers, and the way out of the kernel. Each starts with sp at a Trapframe. */
#include <asm/asm.h>
#include <trap.h>

.macro HANDLER name, function
LEAF(\name)
	move	$a0, $sp
	addiu	$sp, -16
	jal	\function
	addiu	$sp, 16
	j	ret_from_exception
END(\name)
.endm

	HANDLER	handle_tlb, do_tlb_refill
	HANDLER	handle_reserved, do_reserved
#if LAB >= 4
	HANDLER	handle_mod, do_tlb_mod
	HANDLER	handle_sys, do_syscall
#endif

/* Only the timer interrupts. */
LEAF(handle_int)
	move	$a0, $zero
	addiu	$sp, -16
	j	schedule
END(handle_int)

LEAF(ret_from_exception)
	lw	$t0, TF_HI($sp)
	lw	$t1, TF_LO($sp)
	lw	$t2, TF_EPC($sp)
	lw	$t3, TF_STATUS($sp)
	mthi	$t0
	mtlo	$t1
	mtc0	$t2, CP0_EPC
	mtc0	$t3, CP0_STATUS
	.set	noat
	.irp	n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,30,31,29
	lw	$\n, 4 * \n($sp)
	.endr
	eret
END(ret_from_exception)
