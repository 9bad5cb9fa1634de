/* A session boots from here to the shell. The judge stops before it, and starts envs of its own. */
#include <env.h>
#include <pmap.h>
#include <sched.h>

extern u_char binary_login_start[], binary_fs_serv_start[];
extern u_int binary_login_size, binary_fs_serv_size;

void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	env_init();
	env_create(binary_login_start, binary_login_size, 1);
	env_create(binary_fs_serv_start, binary_fs_serv_size, 1);
	schedule(0);
}
