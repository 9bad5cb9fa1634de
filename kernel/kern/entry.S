/* The way into the kernel: save a Trapframe, and go to the handler for the exception's code. */
#include <stackframe.h>

	.section .text.tlb_miss_entry, "ax"
tlb_miss_entry:
	j	exc_gen_entry

/*
 * Clears UM, EXL and IE in Status, so that the kernel can take a TLB miss of its own but no
 * interrupt. Then jumps to exception_handlers[ExcCode], with sp at the frame.
 */
	.section .text.exc_gen_entry, "ax"
exc_gen_entry:
	SAVE_ALL
	/* Exercise 3.9: exc_gen_entry */
	mfc0	t4, CP0_STATUS
	and	t4, ~(STATUS_IE | STATUS_EXL | STATUS_UM)
	mtc0	t4, CP0_STATUS

	/* ExcCode lies in bits 2 to 6, so it is already an offset into a table of words. */
	mfc0	t5, CP0_CAUSE
	andi	t5, 0x7c
	lw	t5, exception_handlers(t5)
	jr	t5
	/* End of exercise. */
