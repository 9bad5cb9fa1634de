/* Starts a program from the disk in a new env. */
#include <elf.h>
#include <lib.h>

#define SCRATCH ((char *)UTEMP)
#define STACK_PAGE (USTACKTOP - PAGE_SIZE)
#define MAX_LISTED_ARGUMENTS 32

/* An elf_mapper_t for the env whose id `child` points at. It fills the page at UTEMP. */
static int spawn_mapper(void *child, u_long va, size_t offset, u_int perm, const void *bytes,
			size_t length) {
	try(syscall_mem_alloc(0, SCRATCH, PTE_D));
	if (bytes != NULL)
		memcpy(SCRATCH + offset, bytes, length);
	int error = syscall_mem_map(0, SCRATCH, *(u_int *)child, (void *)va, perm);
	return syscall_mem_unmap(0, SCRATCH) ?: error;
}

/*
 * Gives the child a stack that holds, from *sp upwards: argc, argv, the array and the strings.
 * Returns -E_NO_MEM if they do not fit into one page.
 */
int init_stack(u_int child, char **argv, u_int *sp) {
	u_int argc = 0, text_bytes = 0;
	while (argv[argc] != NULL)
		text_bytes += strlen(argv[argc++]) + 1;
	u_int size = ROUND(4 * (argc + 3) + text_bytes, 8);
	if (size > PAGE_SIZE)
		return -E_NO_MEM;

	u_int words[size / 4], text = 4 * (argc + 3);
	*sp = USTACKTOP - size;
	words[0] = argc;
	words[1] = *sp + 8;
	for (u_int i = 0; i < argc; i++) {
		words[2 + i] = *sp + text;
		strcpy((char *)words + text, argv[i]);
		text += strlen(argv[i]) + 1;
	}
	words[2 + argc] = 0;
	return spawn_mapper(&child, STACK_PAGE, PAGE_SIZE - size, PTE_D, words, size);
}

/* From the top down, so that a pipe's page is shared before its descriptor. */
static int share_library_pages(u_int child) {
	for (u_long limit = USTACKTOP; limit > 0;) {
		u_long va = limit - PAGE_SIZE;
		if (!(vpd[PDX(va)] & PTE_V)) {
			limit = ROUNDDOWN(va, PDMAP);
			continue;
		}
		u_int perm = PTE_FLAGS(vpt[VPN(va)]);
		if (perm & PTE_V && perm & PTE_LIBRARY)
			try(syscall_mem_map(0, (void *)va, child, (void *)va, perm));
		limit = va;
	}
	return 0;
}

/* Lets the child run from `entry`, with the caller's descriptors. */
static int start_child(u_int child, u_long entry, u_int sp) {
	struct Trapframe frame = envs[ENVX(child)].env_tf;
	frame.cp0_epc = entry;
	frame.regs[REG_SP] = sp;
	try(syscall_set_trapframe(child, &frame));
	try(share_library_pages(child));
	return syscall_set_env_status(child, ENV_RUNNABLE);
}

/* Exercise 6.4: spawn */
static int read_at(int file, u_int offset, void *buffer, u_int length) {
	int count = seek(file, offset) ?: readn(file, buffer, length);
	if (count < 0)
		return count;
	return count == length ? 0 : -E_NOT_EXEC;
}

static int load_segment(int file, Elf32_Phdr *segment, u_int child) {
	void *bytes = NULL;
	if (segment->p_filesz > 0) {
		char last;
		if (segment->p_filesz > MAXFILESIZE || read_map(file, segment->p_offset, &bytes) != 0)
			return -E_NOT_EXEC;
		try(read_at(file, segment->p_offset + segment->p_filesz - 1, &last, 1));
	}
	return elf_load_seg(segment, bytes, spawn_mapper, &child);
}

static int load_program(int file, u_int child, Elf32_Ehdr *header) {
	try(read_at(file, 0, header, sizeof *header));
	if (elf_from(header, sizeof *header) == NULL)
		return -E_NOT_EXEC;
	u_int offset;
	ELF_FOREACH_PHDR_OFF (offset, header) {
		Elf32_Phdr segment;
		try(read_at(file, offset, &segment, sizeof segment));
		if (segment.p_type == PT_LOAD)
			try(load_segment(file, &segment, child));
	}
	return 0;
}
/* End of exercise. */

/*
 * Makes a child (syscall_exofork), loads each PT_LOAD segment of the ELF file into it (read_map,
 * elf_load_seg, spawn_mapper), gives it `argv` (init_stack), closes the file and starts it
 * (start_child). Returns its id. On failure it leaves no child and no open file, and returns the
 * error, which is -E_NOT_EXEC if the file is no program.
 */
int spawn(char *path, char **argv) {
	/* Exercise 6.4: spawn */
	int file = open(path, O_RDONLY);
	if (file < 0)
		return file;
	int child = syscall_exofork();
	Elf32_Ehdr header;
	int error = child < 0 ? child : load_program(file, child, &header);
	close(file);

	u_int sp;
	if (!error)
		error = init_stack(child, argv, &sp) ?: start_child(child, header.e_entry, sp);
	if (error && child > 0)
		syscall_env_destroy(child);
	return error ?: child;
	/* End of exercise. */
}

int spawnl(char *path, char *first, ...) {
	char *argv[MAX_LISTED_ARGUMENTS + 1] = {first};
	va_list args;
	va_start(args, first);
	for (int i = 0; i < MAX_LISTED_ARGUMENTS && argv[i] != NULL; i++)
		argv[i + 1] = va_arg(args, char *);
	va_end(args);
	return argv[MAX_LISTED_ARGUMENTS] == NULL ? spawn(path, argv) : -E_NO_MEM;
}
