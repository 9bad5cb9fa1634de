/* Segments of shared memory. A segment's key is its index in shm_pool. */
#ifndef MOS_SHM_H
#define MOS_SHM_H

#include <types.h>

#define N_SHM 8
#define N_SHM_PAGE 8

struct Shm {
	u_int npage;
	struct Page *pages[N_SHM_PAGE];
	u_int open; /* whether the key is in use */
};

#endif
