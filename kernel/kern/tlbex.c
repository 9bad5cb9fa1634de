/* The TLB's exceptions. */
#include <env.h>
#include <pmap.h>

/* One TLB entry maps an even page and the odd one after it. */
#define PAIR_BYTES (2 * PAGE_SIZE)

void tlb_invalidate(u_int asid, u_long va) {
	tlb_out(ROUNDDOWN(va, PAIR_BYTES) | asid % NASID);
}

/* Memory appears where it is first touched. The view of the page tables stays read-only. */
static void passive_alloc(u_int va, Pde *pgdir, u_int asid) {
	int is_data = va >= UTEMP && va < UTOP && VPN(va) != VPN(USTACKTOP);
	if (!is_data && PDX(va) != PDX(UVPT))
		panic("nothing can be mapped at 0x%08x", va);
	struct Page *page;
	panic_on(page_alloc(&page));
	panic_on(page_insert(pgdir, asid, page, PTE_ADDR(va), is_data ? PTE_D : 0));
}

/*
 * Drops the TLB's entry for `va`, and maps `va` with passive_alloc if cur_pgdir lacks it. Stores
 * EntryLo for the even page of its pair in entrylo[0], and for the odd page in entrylo[1].
 */
void _do_tlb_refill(u_long *entrylo, u_int va, u_int asid) {
	/* Exercise 2.9: _do_tlb_refill */
	Pte *entry;
	tlb_invalidate(asid, va);
	while (!page_lookup(cur_pgdir, va, &entry))
		passive_alloc(va, cur_pgdir, asid);
	Pte *pair = entry - VPN(va) % 2;
	for (int half = 0; half < 2; half++)
		entrylo[half] = pair[half] >> PTE_HARDFLAG_SHIFT;
	/* End of exercise. */
}

#if LAB >= 4
/*
 * Hands a write to a read-only page to the env's own handler, or panics if it has none. The handler
 * runs on the exception stack, and its argument is a copy of the frame there.
 */
void do_tlb_mod(struct Trapframe *frame) {
	u_long handler = curenv->env_user_tlb_mod_entry, sp = frame->regs[REG_SP];
	if (handler == 0)
		panic("a write to the read-only address 0x%08lx", frame->cp0_badvaddr);
	int nested = sp >= USTACKTOP && sp < UXSTACKTOP;
	struct Trapframe *copy = (struct Trapframe *)(nested ? sp : UXSTACKTOP) - 1;
	*copy = *frame;
	frame->regs[REG_A0] = (u_long)copy;
	frame->regs[REG_SP] = (u_long)copy - 16;
	/* Exercise 4.11: do_tlb_mod */
	frame->cp0_epc = handler;
	/* End of exercise. */
}
#endif
