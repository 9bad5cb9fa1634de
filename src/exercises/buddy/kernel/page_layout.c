/*
 * All that the monitor knows about struct Page. A checkout may have changed the structure, so this
 * file is compiled again with the checkout's headers.
 */
#include <pmap.h>

const u_int monitor_page_bytes = sizeof(struct Page);
const u_int monitor_next_offset = __builtin_offsetof(struct Page, pp_link.le_next);
