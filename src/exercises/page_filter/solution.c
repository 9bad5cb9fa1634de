/* Our solution to the exercise. A submission is linked in its place and never sees it. */
#include <pmap.h>

u_int page_filter(Pde *pgdir, u_int va_lower_limit, u_int va_upper_limit, u_int num) {
	u_int count = 0;
	for (u_long va = va_lower_limit; va < va_upper_limit; va += PAGE_SIZE) {
		struct Page *page = page_lookup(pgdir, va, NULL);
		if (page != NULL && page->pp_ref >= num)
			count++;
	}
	return count;
}
