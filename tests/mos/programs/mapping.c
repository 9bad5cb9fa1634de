/* A test of lab 2 in the course's manner: no envs, a borrowed free list and counts set by hand. */
#include <machine.h>
#include <pmap.h>

void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	struct Page *directory, *table, *page;
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	page_alloc(&directory);
	page_alloc(&table);
	page_alloc(&page);
	struct Page_list borrowed = page_free_list;
	LIST_INIT(&page_free_list);
	page_free(table);
	cur_pgdir = (Pde *)page2kva(directory);
	page->pp_ref++;
	page_insert(cur_pgdir, 0, page, UTEXT, PTE_D);
	page_insert(cur_pgdir, 0, page, UTEXT, PTE_D);
	page->pp_ref--;
	page_remove(cur_pgdir, 0, UTEXT);
	page_alloc(&page);
	page_free_list = borrowed;
	page_free(page);
	halt();
}
