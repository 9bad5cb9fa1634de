/* Lab 4's program. It rests, and the judge makes it call the tree's library from there. */
	.text

/* A page of its own, for the reason given in driver.S. */
	.balign	4096
	.globl	main, moslab_rest, moslab_store, moslab_pass_five
main:
	addiu	$sp, -32
moslab_rest:
	b	moslab_rest

/* moslab_store(address, value) */
moslab_store:
	sw	$a1, ($a0)
	jr	$ra

/* moslab_pass_five(number, x) is msyscall(number, x, x + 1, x + 2, x + 3, x + 4). */
moslab_pass_five:
	addiu	$a2, $a1, 1
	addiu	$a3, $a1, 2
	addiu	$t0, $a1, 3
	sw	$t0, 16($sp)
	addiu	$t0, $a1, 4
	sw	$t0, 20($sp)
	j	msyscall

	.balign	4096
