/* fsformat IMAGE [FILE | DIRECTORY]...: writes a disk image, on a little-endian host. */
#include <dirent.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PAGE_SIZE 4096
#include "../user/include/fs.h"

#define NBLOCK 1024

enum { BLOCK_FREE, BLOCK_BOOT, BLOCK_BMAP, BLOCK_SUPER, BLOCK_DATA, BLOCK_FILE, BLOCK_INDEX };

struct Block {
	uint8_t data[BLOCK_SIZE];
	uint32_t type;
} disk[NBLOCK];

struct Super super;

/* Blocks are taken in order. This is the first that is still free. */
uint32_t nextbno;

static void fail(const char *problem, const char *subject) {
	fprintf(stderr, "fsformat: %s %s\n", problem, subject);
	exit(1);
}

int next_block(int type) {
	if (nextbno == NBLOCK)
		fail("the disk is", "full");
	disk[nextbno].type = type;
	return nextbno++;
}

void init_disk(void) {
	next_block(BLOCK_BOOT);
	next_block(BLOCK_SUPER);
	next_block(BLOCK_BMAP);
	super.s_magic = FS_MAGIC;
	super.s_nblocks = NBLOCK;
	super.s_root.f_type = FTYPE_DIR;
	strcpy(super.s_root.f_name, "/");
}

/* Makes `block` the file's block number `index`. */
void save_block_link(struct File *file, int index, int block) {
	if (index >= NDIRECT && file->f_indirect == 0)
		file->f_indirect = next_block(BLOCK_INDEX);
	uint32_t *slots = index < NDIRECT ? file->f_direct : (uint32_t *)disk[file->f_indirect].data;
	slots[index] = block;
}

/* Adds a block to a directory that has `index` of them, and returns its number on the disk. */
int make_link_block(struct File *dir, int index) {
	int block = next_block(BLOCK_FILE);
	save_block_link(dir, index, block);
	dir->f_size = (index + 1) * BLOCK_SIZE;
	return block;
}

/*
 * Returns an unused entry of the directory, from any of its blocks in `disk`, direct or indirect.
 * Only if there is none does the directory grow by a block (make_link_block).
 */
struct File *create_file(struct File *dir) {
	/* Exercise 5.5: create_file */
	int blocks = dir->f_size / BLOCK_SIZE;
	uint32_t *indirect = (uint32_t *)disk[dir->f_indirect].data;
	for (int index = 0; index < blocks; index++) {
		uint32_t block = index < NDIRECT ? dir->f_direct[index] : indirect[index];
		struct File *entries = (struct File *)disk[block].data;
		for (int i = 0; i < FILE2BLK; i++) {
			if (entries[i].f_name[0] == '\0')
				return &entries[i];
		}
	}
	return (struct File *)disk[make_link_block(dir, blocks)].data;
	/* End of exercise. */
}

static void copy_contents(struct File *file, const char *path) {
	int source = open(path, O_RDONLY);
	uint8_t bytes[BLOCK_SIZE];
	for (int index = 0, count; (count = read(source, bytes, sizeof bytes)) != 0; index++) {
		if (count < 0)
			fail("cannot read", path);
		int block = next_block(BLOCK_DATA);
		memcpy(disk[block].data, bytes, count);
		save_block_link(file, index, block);
		file->f_size += count;
	}
	close(source);
}

static void add(struct File *dir, const char *path) {
	const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
	if (*name == '\0' || strlen(name) >= MAXNAMELEN)
		fail("cannot use the name of", path);
	struct File *file = create_file(dir);
	strcpy(file->f_name, name);
	DIR *source = opendir(path);
	if (source == NULL)
		return copy_contents(file, path);

	file->f_type = FTYPE_DIR;
	for (struct dirent *entry; (entry = readdir(source)) != NULL;) {
		if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
			continue;
		char child[strlen(path) + strlen(entry->d_name) + 2];
		sprintf(child, "%s/%s", path, entry->d_name);
		add(file, child);
	}
	closedir(source);
}

static void save_image(const char *path) {
	memcpy(disk[1].data, &super, sizeof super);
	for (int block = nextbno; block < NBLOCK; block++)
		disk[2].data[block / 8] |= 1 << block % 8;
	int image = open(path, O_WRONLY | O_CREAT, 0666);
	for (int block = 0; block < NBLOCK; block++) {
		if (write(image, disk[block].data, BLOCK_SIZE) != BLOCK_SIZE)
			fail("cannot write", path);
	}
	close(image);
}

int main(int argc, char **argv) {
	if (argc < 2)
		fail("usage:", "fsformat IMAGE [FILE | DIRECTORY]...");
	init_disk();
	for (int i = 2; i < argc; i++)
		add(&super.s_root, argv[i]);
	save_image(argv[1]);
	return 0;
}
