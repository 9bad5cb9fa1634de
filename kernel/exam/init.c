/* Lab 2's boot sequence, and then the exercise's. */
#include <pmap.h>

/* The linker lists the recipe's `init` and `main` here, and ends the list with NULL. */
extern void (*const mos_boot_calls[])(void);

void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	for (void (*const *call)(void) = mos_boot_calls; *call != NULL; call++)
		(*call)();

	printk("MOS is ready. It has no prompt: the lab calls its functions.\n");
	/* The loop changes no memory, so an emulator can tell that it is idle. */
	for (;;)
		scancharc();
}
