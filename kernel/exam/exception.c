/* Lab 2 has no exception entry. This one serves TLB misses, and panics for all else. */
#include <pmap.h>

#include "cp0.h"

enum { CAUSE_TLBL = 2, CAUSE_TLBS = 3, LAST_CAUSE_WITH_ADDRESS = 5 };

static const char *const cause_names[32] = {
	"Int", "Mod", "TLBL", "TLBS", "AdEL", "AdES", "IBE",
	"DBE", "Sys", "Bp", "RI", "CpU", "Ov", "Tr",
};

static int can_refill(u_long va) {
	if (cur_pgdir == NULL)
		return 0;
	return (va >= UTEMP && va < USTACKTOP) || va2pa(cur_pgdir, va) != ~0UL;
}

void mos_handle_exception(void) {
	u_int cause = cp0_read(CP0_CAUSE) >> 2 & 31;
	u_long va = cp0_read(CP0_BADVADDR), pc = cp0_read(CP0_EPC);

	if ((cause == CAUSE_TLBL || cause == CAUSE_TLBS) && can_refill(va)) {
		u_long entrylo[2];
		_do_tlb_refill(entrylo, va, cp0_read(CP0_ENTRYHI) % NASID);
		cp0_write(CP0_ENTRYLO0, entrylo[0]);
		cp0_write(CP0_ENTRYLO1, entrylo[1]);
		asm volatile("tlbwr");
		return;
	}

	const char *name = cause_names[cause] ?: "(unknown)";
	if (cause <= LAST_CAUSE_WITH_ADDRESS)
		panic("exception %s at pc 0x%08lx, for address 0x%08lx", name, pc, va);
	else
		panic("exception %s at pc 0x%08lx", name, pc);
}
