/* Both exception vectors save what a C function may clobber and call mos_handle_exception. */
#define STACK_BYTES 1024
#define ARGUMENT_BYTES 16
#define FRAME_BYTES 104

	.set	noat

	.macro	each_register operation
	.set	offset, ARGUMENT_BYTES
	.irp	number, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 24, 25, 29, 31
	\operation	$\number, offset($k0)
	.set	offset, offset + 4
	.endr
	.endm

	.section .vectors, "ax"
tlb_refill_vector:
	j	exception_entry
	.org	0x180
general_vector:
	j	exception_entry

	.text
	.ent	exception_entry
exception_entry:
	/* A stack of its own, because a ruined sp may be the cause of the exception. */
	la	$k0, exception_stack + STACK_BYTES - FRAME_BYTES
	each_register sw
	move	$sp, $k0
	mfhi	$8
	mflo	$9
	sw	$8, FRAME_BYTES - 8($sp)
	sw	$9, FRAME_BYTES - 4($sp)

	jal	mos_handle_exception

	lw	$8, FRAME_BYTES - 8($sp)
	lw	$9, FRAME_BYTES - 4($sp)
	mthi	$8
	mtlo	$9
	move	$k0, $sp
	each_register lw
	eret
	.end	exception_entry

	.bss
	.balign	8
exception_stack:
	.space	STACK_BYTES
