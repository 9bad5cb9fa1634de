/* env_run calls this at the start of each time slice. It prints the priority of the env. */
static void pre_env_run(struct Env *env) {
	static int slices;
	printk("%d", env->env_pri);
	if (++slices == 12) {
		printk("\n");
		halt();
	}
}
