/* What the judge adds to a tree's kernel. It uses none of the tree's headers. */
#define UART_DATA 0xb80003f8
#define UART_STATUS 0xb80003fd
#define UART_HAS_BYTE 1

	.text

/* The judge stops here all the time, and an emulator runs such a page slowly, so it holds no more. */
	.balign	4096
	.globl	moslab_return
	.weak	mips_init
mips_init:
	nop
/* The kernel is parked here. It reads and drops keys, so it counts as waiting and not as stuck. */
moslab_return:
	lbu	$k0, UART_STATUS
	andi	$k0, UART_HAS_BYTE
	beqz	$k0, moslab_return
	lbu	$k0, UART_DATA
	b	moslab_return

/* Each raises one exception. moslab_load takes the address in a0. */
	.globl	moslab_syscall, moslab_break, moslab_load, moslab_wait
moslab_syscall:
	syscall
moslab_break:
	break
moslab_load:
	lw	$v0, ($a0)
moslab_wait:
	b	moslab_wait

/* Stands in for a system call: keeps its five arguments, and returns their sum. */
	.globl	moslab_probe
	.ent	moslab_probe
moslab_probe:
	lw	$t0, 16($sp)
	la	$t1, moslab_out
	move	$v0, $zero
	.irp	argument, $a0, $a1, $a2, $a3, $t0
	sw	\argument, ($t1)
	addiu	$t1, 4
	addu	$v0, \argument
	.endr
	jr	$ra
	.end	moslab_probe

	.balign	4096

/* vprintfmt's callback. Its context holds the next free byte and the end of a buffer. */
	.globl	moslab_sink
	.ent	moslab_sink
moslab_sink:
	lw	$t0, 0($a0)
	lw	$t1, 4($a0)
	b	2f
1:	lbu	$t2, ($a1)
	sb	$t2, ($t0)
	addiu	$t0, 1
	addiu	$a1, 1
	addiu	$a2, -1
2:	beq	$t0, $t1, 3f
	bnez	$a2, 1b
3:	sw	$t0, 0($a0)
	jr	$ra
	.end	moslab_sink

	.data
	.balign	4
	.globl	moslab_out
moslab_out:
	.space	32

	.bss
	.balign	4
	.globl	moslab_buffer
moslab_buffer:
	.space	8192
