/* Cuts a program's segments into pages. */
#include <elf.h>
#include <mmu.h>

#define ELF_MAGIC 0x464c457f

const Elf32_Ehdr *elf_from(const void *image, size_t size) {
	const Elf32_Ehdr *header = image;
	if (size < sizeof *header || *(const uint32_t *)image != ELF_MAGIC)
		return NULL;
	return header->e_type == ET_EXEC ? header : NULL;
}

int elf_load_seg(Elf32_Phdr *segment, const void *bytes, elf_mapper_t map, void *context) {
	u_int perm = segment->p_flags & PF_W ? PTE_V | PTE_D : PTE_V;
	for (size_t done = 0; done < segment->p_memsz;) {
		u_long va = segment->p_vaddr + done;
		size_t offset = va % PAGE_SIZE, room = PAGE_SIZE - offset;
		size_t stored = done < segment->p_filesz ? MIN(segment->p_filesz - done, room) : 0;
		try(map(context, va, offset, perm, stored ? bytes + done : NULL, stored));
		done += room;
	}
	return 0;
}
