void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	mips_detect_memory(ram_bytes);
	mips_vm_init();
	page_init();
	physical_memory_manage_check();
	page_check();
	halt();
}
