/* The way into the kernel: save a Trapframe, and go to the handler for the exception's code. */
#include <asm/asm.h>
#include <mmu.h>
#include <trap.h>

	.section .text.tlb_miss_entry, "ax"
tlb_miss_entry:
	j	exc_gen_entry

	.section .text.exc_gen_entry, "ax"
	.set	noat
exc_gen_entry:
	/* An exception in the kernel goes on with the stack that it is on. */
	move	$k1, $sp
	mfc0	$k0, CP0_STATUS
	andi	$k0, STATUS_UM
	beqz	$k0, 1f
	li	$sp, KSTACKTOP
1:	addiu	$sp, -TF_SIZE
	sw	$k1, 4 * 29($sp)
	.irp	n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,30,31
	sw	$\n, 4 * \n($sp)
	.endr
	.set	at

	mfhi	$t0
	mflo	$t1
	mfc0	$t2, CP0_EPC
	mfc0	$t3, CP0_BADVADDR
	mfc0	$t4, CP0_STATUS
	mfc0	$t5, CP0_CAUSE
	sw	$t0, TF_HI($sp)
	sw	$t1, TF_LO($sp)
	sw	$t2, TF_EPC($sp)
	sw	$t3, TF_BADVADDR($sp)
	sw	$t4, TF_STATUS($sp)
	sw	$t5, TF_CAUSE($sp)

	/* With EXL clear, the kernel can take a TLB miss of its own. */
	and	$t4, ~(STATUS_IE | STATUS_EXL | STATUS_UM)
	mtc0	$t4, CP0_STATUS

	/* ExcCode lies in bits 2 to 6, so it is already an offset into a table of words. */
	andi	$t5, 0x7c
	lw	$t5, exception_handlers($t5)
	jr	$t5
