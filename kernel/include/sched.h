#ifndef MOS_SCHED_H
#define MOS_SCHED_H

/* Runs some env for one time slice. With `yield`, the current one gives up its turn. */
void schedule(int yield) __attribute__((noreturn));

#endif
