/* Not in pmap.h, because a whole pmap.c defines it as static. */
#ifndef MOS_PGDIR_WALK_H
#define MOS_PGDIR_WALK_H

#include <pmap.h>

/* Finds the entry for `va`. Where it has no table, makes one if `create`, or else gives NULL. */
int pgdir_walk(Pde *pgdir, u_long va, int create, Pte **entry);

#endif
