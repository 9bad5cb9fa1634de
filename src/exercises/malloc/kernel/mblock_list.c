/* Alone in its file, so that a submission may define this, malloc_init, both or neither. */
#include <malloc.h>

struct MBlock_list mblock_list;
