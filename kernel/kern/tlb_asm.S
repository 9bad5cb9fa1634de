/* The two routines that write the TLB. */
#include <asm/asm.h>

/* tlb_out(entryhi): blanks the entry that matches, if one does. EntryHi keeps its value. */
LEAF(tlb_out)
	mfc0	v1, CP0_ENTRYHI
	/* Exercise 2.8: tlb_out */
	mtc0	a0, CP0_ENTRYHI
	ssnop
	tlbp
	ssnop
	mfc0	v0, CP0_INDEX
	bltz	v0, 1f
	mtc0	zero, CP0_ENTRYLO1
	mtc0	zero, CP0_ENTRYLO0
	mtc0	zero, CP0_ENTRYHI
	ssnop
	tlbwi
1:	mtc0	v1, CP0_ENTRYHI
	/* End of exercise. */
	jr	ra
END(tlb_out)

/* The frame: four argument slots, the pair of entries, the return address. */
#define PAIR 16
#define RETURN 24
#define FRAME 32

/* Writes the pair of pages around BadVAddr to a random TLB entry. The exception has set EntryHi. */
LEAF(do_tlb_refill)
	mfc0	a2, CP0_ENTRYHI
	andi	a2, 0xff
	mfc0	a1, CP0_BADVADDR
	.globl	do_tlb_refill_call
do_tlb_refill_call:
	addiu	sp, -FRAME
	sw	ra, RETURN(sp)
	addiu	a0, sp, PAIR
	jal	_do_tlb_refill
	lw	t0, PAIR(sp)
	mtc0	t0, CP0_ENTRYLO0
	lw	t0, PAIR + 4(sp)
	mtc0	t0, CP0_ENTRYLO1
	lw	ra, RETURN(sp)
	addiu	sp, FRAME
	/* Exercise 2.10: do_tlb_refill */
	tlbwr
	/* End of exercise. */
	jr	ra
END(do_tlb_refill)
