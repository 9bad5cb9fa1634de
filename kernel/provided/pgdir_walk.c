/* The course's pmap.c keeps this to itself, so only functions that come alone need ours. */
#include <pgdir_walk.h>

int pgdir_walk(Pde *pgdir, u_long va, int create, Pte **entry) {
	Pde *slot = &pgdir[PDX(va)];
	if (create && !(*slot & PTE_V)) {
		struct Page *table;
		try(page_alloc(&table));
		table->pp_ref = 1;
		*slot = page2pa(table) | PTE_V | PTE_C_CACHEABLE;
	}
	*entry = *slot & PTE_V ? (Pte *)KADDR(PTE_ADDR(*slot)) + PTX(va) : NULL;
	return 0;
}
