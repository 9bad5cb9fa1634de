/* Physical pages and two-level page tables. */
#include <pmap.h>

#define PTE_PRESENT (PTE_V | PTE_C_CACHEABLE)

extern char end[];

u_long npage;
struct Page *pages;
struct Page_list page_free_list;
Pde *cur_pgdir;

/* The first address that neither the kernel image nor `alloc` has taken. */
static u_long freemem = (u_long)end;

void mips_detect_memory(u_int ram_bytes) {
	npage = ram_bytes / PAGE_SIZE;
}

void *alloc(u_int bytes, u_int alignment, int clear) {
	void *start = (void *)ROUND(freemem, alignment);
	freemem = (u_long)start + bytes;
	assert(PPN(PADDR(freemem)) < npage);
	return clear ? memset(start, 0, bytes) : start;
}

void mips_vm_init(void) {
	pages = alloc(npage * sizeof *pages, PAGE_SIZE, 1);
}

void page_init(void) {
	freemem = ROUND(freemem, PAGE_SIZE);
	struct Page *first_free = pa2page(PADDR(freemem));
	LIST_INIT(&page_free_list);
	for (struct Page *page = pages; page < pages + npage; page++) {
		page->pp_ref = page < first_free;
		if (page >= first_free)
			LIST_INSERT_HEAD(&page_free_list, page, pp_link);
	}
}

int page_alloc(struct Page **new) {
	if (LIST_EMPTY(&page_free_list))
		return -E_NO_MEM;
	struct Page *page = *new = LIST_FIRST(&page_free_list);
	LIST_REMOVE(page, pp_link);
	memset((void *)page2kva(page), 0, PAGE_SIZE);
	return 0;
}

void page_free(struct Page *page) {
	assert(page->pp_ref == 0);
	LIST_INSERT_HEAD(&page_free_list, page, pp_link);
}

void page_decref(struct Page *page) {
	assert(page->pp_ref != 0);
	page->pp_ref--;
	if (page->pp_ref == 0)
		page_free(page);
}

/* Finds the entry for `va`. Without a page table, it makes one if `create`, or else finds NULL. */
static int pgdir_walk(Pde *pgdir, u_long va, int create, Pte **entry) {
	Pde *slot = &pgdir[PDX(va)];
	if (create && !(*slot & PTE_V)) {
		struct Page *table;
		try(page_alloc(&table));
		table->pp_ref = 1;
		*slot = page2pa(table) | PTE_PRESENT;
	}
	*entry = *slot & PTE_V ? (Pte *)KADDR(PTE_ADDR(*slot)) + PTX(va) : NULL;
	return 0;
}

struct Page *page_lookup(Pde *pgdir, u_long va, Pte **entry) {
	Pte *found;
	pgdir_walk(pgdir, va, 0, &found);
	if (found == NULL || !(*found & PTE_V))
		return NULL;
	if (entry != NULL)
		*entry = found;
	return pa2page(*found);
}

void page_remove(Pde *pgdir, u_int asid, u_long va) {
	Pte *entry;
	struct Page *page = page_lookup(pgdir, va, &entry);
	if (page == NULL)
		return;
	*entry = 0;
	tlb_invalidate(asid, va);
	page_decref(page);
}

int page_insert(Pde *pgdir, u_int asid, struct Page *page, u_long va, u_int perm) {
	Pte *entry;
	try(pgdir_walk(pgdir, va, 1, &entry));
	/* Counted first, so that mapping a page over itself does not free it. */
	page->pp_ref++;
	if (*entry & PTE_V)
		page_decref(pa2page(*entry));
	*entry = page2pa(page) | perm | PTE_PRESENT;
	/* Even an invalid entry may be in the TLB, as the other half of a pair. */
	tlb_invalidate(asid, va);
	return 0;
}
