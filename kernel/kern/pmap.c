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

/* Sets npage to the number of pages in RAM. */
void mips_detect_memory(u_int ram_bytes) {
	/* Exercise 2.1: mips_detect_memory */
	npage = ram_bytes / PAGE_SIZE;
	/* End of exercise. */
	printk("RAM: %u KiB in %lu pages\n", ram_bytes / 1024, npage);
}

void *alloc(u_int bytes, u_int alignment, int clear) {
	u_long start = ROUND(freemem, alignment);
	u_long limit = KSEG0 + npage * PAGE_SIZE;
	if (start > limit || bytes > limit - start)
		panic("no room for %u bytes", bytes);
	freemem = start + bytes;
	return clear ? memset((void *)start, 0, bytes) : (void *)start;
}

void mips_vm_init(void) {
	pages = alloc(npage * sizeof *pages, PAGE_SIZE, 1);
}

/*
 * Rounds freemem up to a page. Each page below it gets a pp_ref of 1. Every other page gets 0, and
 * goes on page_free_list once.
 */
void page_init(void) {
	/* Exercise 2.3: page_init */
	freemem = ROUND(freemem, PAGE_SIZE);
	struct Page *first_free = pa2page(PADDR(freemem));
	LIST_INIT(&page_free_list);
	for (struct Page *page = pages; page < pages + npage; page++) {
		page->pp_ref = page < first_free;
		if (page >= first_free)
			LIST_INSERT_HEAD(&page_free_list, page, pp_link);
	}
	/* End of exercise. */
}

/*
 * Takes a page off page_free_list, fills it with zeros and stores it in *new. Its pp_ref stays 0.
 * Returns 0, or -E_NO_MEM if the list is empty.
 */
int page_alloc(struct Page **new) {
	/* Exercise 2.4: page_alloc */
	if (LIST_EMPTY(&page_free_list))
		return -E_NO_MEM;
	struct Page *page = *new = LIST_FIRST(&page_free_list);
	LIST_REMOVE(page, pp_link);
	memset((void *)page2kva(page), 0, PAGE_SIZE);
	return 0;
	/* End of exercise. */
}

/* Puts a page that nobody uses back on page_free_list. */
void page_free(struct Page *page) {
	if (page->pp_ref != 0)
		panic("page 0x%08lx is still in use", page2pa(page));
	/* Exercise 2.5: page_free */
	LIST_INSERT_HEAD(&page_free_list, page, pp_link);
	/* End of exercise. */
}

void page_decref(struct Page *page) {
	if (page->pp_ref == 0)
		panic("page 0x%08lx has no reference to drop", page2pa(page));
	page->pp_ref--;
	if (page->pp_ref == 0)
		page_free(page);
}

/*
 * Stores the address of the entry for `va` in *entry, and returns 0. If its page table is missing
 * and `create` is 0, it stores NULL. If `create` is 1, it makes the table, with a pp_ref of 1, or
 * returns -E_NO_MEM.
 */
static int pgdir_walk(Pde *pgdir, u_long va, int create, Pte **entry) {
	/* Exercise 2.6: pgdir_walk */
	Pde *slot = &pgdir[PDX(va)];
	if (create && !(*slot & PTE_V)) {
		struct Page *table;
		try(page_alloc(&table));
		table->pp_ref = 1;
		*slot = page2pa(table) | PTE_PRESENT;
	}
	*entry = *slot & PTE_V ? (Pte *)KADDR(PTE_ADDR(*slot)) + PTX(va) : NULL;
	return 0;
	/* End of exercise. */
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
	/* The TLB may still hold an entry that the caller has cleared itself. */
	if (page == NULL)
		return tlb_invalidate(asid, va);
	*entry = 0;
	tlb_invalidate(asid, va);
	page_decref(page);
}

/*
 * Maps `page` at `va` with `perm`, PTE_V and PTE_C_CACHEABLE, in place of whatever is there, and
 * drops the TLB's entry. Each mapping counts once in its page's pp_ref. Returns 0, or -E_NO_MEM
 * with nothing changed.
 */
int page_insert(Pde *pgdir, u_int asid, struct Page *page, u_long va, u_int perm) {
	/* Exercise 2.7: page_insert */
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
	/* End of exercise. */
}

void physical_memory_manage_check(void) {
	struct Page *first, *second;
	panic_on(page_alloc(&first));
	panic_on(page_alloc(&second));
	assert(first != second && first->pp_ref == 0);
	memset((void *)page2kva(first), 1, PAGE_SIZE);

	struct Page_list others = page_free_list;
	LIST_INIT(&page_free_list);
	struct Page *again;
	assert(page_alloc(&again) == -E_NO_MEM);
	page_free(first);
	panic_on(page_alloc(&again));
	assert(again == first && ((char *)page2kva(again))[PAGE_SIZE - 1] == 0);

	page_free_list = others;
	page_free(first);
	page_free(second);
	printk("Pages are taken and given back correctly.\n");
}

void page_check(void) {
	struct Page *directory, *page;
	panic_on(page_alloc(&directory));
	panic_on(page_alloc(&page));
	Pde *pgdir = (Pde *)page2kva(directory);
	assert(page_lookup(pgdir, UTEXT, NULL) == NULL);

	panic_on(page_insert(pgdir, 0, page, UTEXT, 0));
	panic_on(page_insert(pgdir, 0, page, UTEXT, PTE_D));
	assert(page->pp_ref == 1 && va2pa(pgdir, UTEXT) == page2pa(page));
	page_remove(pgdir, 0, UTEXT);
	assert(page->pp_ref == 0 && page_lookup(pgdir, UTEXT, NULL) == NULL);

	page_decref(pa2page(pgdir[PDX(UTEXT)]));
	page_free(directory);
	printk("Pages are mapped and unmapped correctly.\n");
}
