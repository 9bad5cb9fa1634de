/* What the kernel does after _start. A test brings its own mips_init. */
#include <env.h>
#include <pmap.h>
#include <printk.h>
#include <sched.h>
#include <trap.h>

#ifdef MOS_INIT_OVERRIDDEN
#include <generated/init_override.h>
#else

/* The arguments are the boot loader's. */
void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	printk("MOS, lab %d\n", LAB);
#if LAB >= 2
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
#endif
#if LAB >= 3
	env_init();
#endif
#if LAB >= 6
	/* Clients expect the file server in envs[1]. */
	ENV_CREATE(user_icode);
	ENV_CREATE(fs_serv);
	schedule(0);
#endif
	halt();
}

#endif
