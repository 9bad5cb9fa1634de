/* Our solution to the exercise. A submission is linked in its place and never sees it. */
#include <pmap.h>

u_int page_conditional_remove(Pde *pgdir, u_int asid, u_int perm_mask, u_long begin_va,
			      u_long end_va) {
	u_int count = 0;
	for (u_long va = begin_va; va < end_va; va += PAGE_SIZE) {
		Pte *entry;
		if (page_lookup(pgdir, va, &entry) != NULL && (*entry & perm_mask)) {
			page_remove(pgdir, asid, va);
			count++;
		}
	}
	return count;
}
