/* For assembly: between the registers and a Trapframe on the kernel's stack. */
#ifndef MOS_STACKFRAME_H
#define MOS_STACKFRAME_H

#include <asm/asm.h>
#include <mmu.h>
#include <trap.h>

/* Leaves sp at the new frame. */
.macro SAVE_ALL
	.set	noat
	/* An exception in the kernel goes on with the stack that it is on. */
	move	k1, sp
	mfc0	k0, CP0_STATUS
	andi	k0, STATUS_UM
	beqz	k0, 1f
	li	sp, KSTACKTOP
1:	addiu	sp, -TF_SIZE
	sw	k1, 4 * 29(sp)
	.irp	n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,30,31
	sw	$\n, 4 * \n(sp)
	.endr
	.set	at

	mfhi	t0
	mflo	t1
	mfc0	t2, CP0_EPC
	mfc0	t3, CP0_BADVADDR
	mfc0	t4, CP0_STATUS
	mfc0	t5, CP0_CAUSE
	sw	t0, TF_HI(sp)
	sw	t1, TF_LO(sp)
	sw	t2, TF_EPC(sp)
	sw	t3, TF_BADVADDR(sp)
	sw	t4, TF_STATUS(sp)
	sw	t5, TF_CAUSE(sp)
.endm

/* Loads every register from the frame at sp. Only eret may follow. */
.macro RESTORE_ALL
	lw	t0, TF_HI(sp)
	lw	t1, TF_LO(sp)
	lw	t2, TF_EPC(sp)
	lw	t3, TF_STATUS(sp)
	mthi	t0
	mtlo	t1
	mtc0	t2, CP0_EPC
	mtc0	t3, CP0_STATUS
	.set	noat
	.irp	n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,28,30,31,29
	lw	$\n, 4 * \n(sp)
	.endr
	.set	at
.endm

#endif
