/* Alone in its file, so that a submission may define this, buddy_init, both or neither. */
#include <buddy.h>

struct Page_list buddy_free_list[2];
