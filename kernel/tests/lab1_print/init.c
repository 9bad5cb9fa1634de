void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {
	printk("%s, %c%c\n", "Hello", 'O', 'S');
	printk("%d %u %x %X %o %b\n", -42, 42, 42, 42, 42, 42);
	printk("[%5d] [%-5d] [%05d] [%ld]\n", -42, -42, -42, 123456789L);
	halt();
}
