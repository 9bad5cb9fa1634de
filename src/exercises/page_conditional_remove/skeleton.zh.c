#include <pmap.h>

// 解除带有 perm_mask 中任一位的页的映射，返回其个数。
u_int page_conditional_remove(Pde *pgdir, u_int asid, u_int perm_mask,
			      u_long begin_va, u_long end_va) {
	// 在此编写代码。
	return 0;
}
