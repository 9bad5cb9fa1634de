/* The entry point. a0 to a3 hold the boot loader's arguments and pass through to mips_init. */
#include <asm/asm.h>
#include <mmu.h>

/* Turns interrupts off, clears .bss, and goes to mips_init with a stack just below KSTACKTOP. */
LEAF(_start)
	mtc0	zero, CP0_STATUS
	la	t0, bss_start
	la	t1, bss_end
	b	2f
1:	sb	zero, (t0)
	addiu	t0, 1
2:	bltu	t0, t1, 1b

	/* Exercise 1.3: _start */
	li	sp, KSTACKTOP - 16
	j	mips_init
	/* End of exercise. */
END(_start)
