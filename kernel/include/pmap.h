/* Physical pages and two-level page tables. */
#ifndef MOS_PMAP_H
#define MOS_PMAP_H

#include <mmu.h>
#include <printk.h>
#include <queue.h>
#include <types.h>

typedef LIST_ENTRY(Page) Page_LIST_entry_t;
LIST_HEAD(Page_list, Page);

/* pages[n] describes physical page n. */
struct Page {
	Page_LIST_entry_t pp_link;
	u_short pp_ref; /* how many mappings lead to the page */
};

extern struct Page *pages;
extern struct Page_list page_free_list;

/* The page directory that TLB misses are served from; NULL while nothing is mapped. */
extern Pde *cur_pgdir;

/* Boot, in this order. `alloc` hands out memory for good, and only before page_init. */
void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes);
void mips_detect_memory(u_int ram_bytes);
void *alloc(u_int bytes, u_int alignment, int clear);
void mips_vm_init(void);
void page_init(void);

/* page_alloc gives a zeroed page with pp_ref 0, or returns -E_NO_MEM. */
int page_alloc(struct Page **new);
void page_free(struct Page *page);
void page_decref(struct Page *page);

/* page_insert replaces any mapping at `va`, and returns -E_NO_MEM if it lacks a page table. */
int page_insert(Pde *pgdir, u_int asid, struct Page *page, u_long va, u_int perm);
struct Page *page_lookup(Pde *pgdir, u_long va, Pte **entry);
void page_remove(Pde *pgdir, u_int asid, u_long va);

/* Quick checks for tests. They panic at a mistake. */
void physical_memory_manage_check(void);
void page_check(void);

static inline u_long page2ppn(struct Page *page) {
	return page - pages;
}

static inline u_long page2pa(struct Page *page) {
	return (u_long)(page - pages) * PAGE_SIZE;
}

static inline u_long page2kva(struct Page *page) {
	return KADDR(page2pa(page));
}

static inline struct Page *pa2page(u_long address) {
	if (PPN(address) >= npage)
		panic("pa2page: 0x%08lx is beyond RAM", address);
	return pages + PPN(address);
}

/* The physical page that `va` maps to, or all ones. */
static inline u_long va2pa(Pde *pgdir, u_long va) {
	Pde table = pgdir[PDX(va)];
	Pte entry = table & PTE_V ? ((Pte *)KADDR(PTE_ADDR(table)))[PTX(va)] : 0;
	return entry & PTE_V ? PTE_ADDR(entry) : ~0UL;
}

#endif
