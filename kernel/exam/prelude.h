/* What the course's pmap.c includes, put before a lone file so that it may leave them out. */
#ifndef MOS_PRELUDE_H
#define MOS_PRELUDE_H

#include <bitops.h>
#include <env.h>
#include <malta.h>
#include <mmu.h>
#include <pmap.h>
#include <printk.h>

#endif
