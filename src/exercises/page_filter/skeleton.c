#include <pmap.h>

// Count the mapped pages whose frame has pp_ref >= num.
u_int page_filter(Pde *pgdir, u_int va_lower_limit, u_int va_upper_limit, u_int num) {
	// Your code here.
	return 0;
}
