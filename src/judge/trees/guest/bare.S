/* Lab 3's program, which has no system calls. Its entry is not its first instruction. */
	.text
	.globl	moslab_rest, _start
moslab_rest:
	b	moslab_rest
_start:
	lw	$t0, counted
	sw	$t0, -4($sp)
	b	moslab_rest

/* The segment starts inside a page, covers the next in part, and ends in two pages of zeros. */
	.data
counted:
	.rept	1250
	.word	0x01010101 + (. - counted)
	.endr

	.bss
	.space	8000
