#include <pmap.h>

// Unmap the pages that have any bit of perm_mask; return how many.
u_int page_conditional_remove(Pde *pgdir, u_int asid, u_int perm_mask,
			      u_long begin_va, u_long end_va) {
	// Your code here.
	return 0;
}
