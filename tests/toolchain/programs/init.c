/* Boots the tree and runs the program `family`. The kernel panics when no env is left. */
#include <env.h>
#include <pmap.h>
#include <sched.h>

extern const char binary_family_start[];
extern const u_int binary_family_size;

void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	env_init();
	env_create(binary_family_start, binary_family_size, 1);
	schedule(0);
}
