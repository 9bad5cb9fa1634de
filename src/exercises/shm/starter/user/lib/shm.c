/* Shared memory. */
#include <lib.h>

int shm_new(u_int npage) {
	return syscall_shm_new(npage);
}

int shm_bind(int key, void *va) {
	return syscall_shm_bind(key, (u_int)va, PTE_D);
}

int shm_unbind(int key, void *va) {
	return syscall_shm_unbind(key, (u_int)va);
}

int shm_free(int key) {
	return syscall_shm_free(key);
}
