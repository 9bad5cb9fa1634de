/* Before and after main. */
#include <lib.h>

int main(int argc, char **argv);

const volatile struct Env *env;

void libmain(int argc, char **argv) {
	env = envs + ENVX(syscall_getenvid());
	main(argc, argv);
	exit();
}

void exit(void) {
#if LAB >= 5
	close_all();
#endif
	for (;;)
		syscall_env_destroy(0);
}
