#include <pmap.h>

// 统计所映射物理页的 pp_ref >= num 的虚拟页。
u_int page_filter(Pde *pgdir, u_int va_lower_limit, u_int va_upper_limit, u_int num) {
	// 在此编写代码。
	return 0;
}
