/* The tree's pmap.c, for functions that come alone. A whole pmap.c is linked in its place. */

/* They were written inside pmap.c, so they may call its static pgdir_walk, or bring their own. */
#define pgdir_walk static_pgdir_walk
#pragma weak page_check
#pragma weak physical_memory_manage_check
#include <kern/pmap.c>
#undef pgdir_walk

int pgdir_walk(Pde *, u_long, int, Pte **) __attribute__((weak, alias("static_pgdir_walk")));
