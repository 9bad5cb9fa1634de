/* Runs the program `finished` twice, so that the scheduler has envs to switch between. */
#include <env.h>
#include <pmap.h>
#include <sched.h>

extern const char binary_finished_start[];
extern const u_int binary_finished_size;

void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	env_init();
	for (int priority = 1; priority <= 2; priority++)
		env_create(binary_finished_start, binary_finished_size, priority);
	schedule(0);
}
