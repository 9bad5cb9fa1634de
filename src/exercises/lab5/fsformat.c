/* Makes directories for the tree's create_file, with the functions that the course gives. */
#include "tools/fsformat.c"

static struct File moslab_directory;

/* The judge calls the functions below itself. */
void tool_main(void) {
}

static struct File *moslab_entry(int index) {
	int block = index / FILE2BLK;
	uint32_t *indirect = (uint32_t *)disk[moslab_directory.f_indirect].data;
	uint32_t number = block < NDIRECT ? moslab_directory.f_direct[block] : indirect[block];
	return (struct File *)disk[number].data + index % FILE2BLK;
}

/* A directory whose entries are all in use, except the one at `unused`. */
struct File *moslab_fill(int blocks, int unused) {
	init_disk();
	for (int block = 0; block < blocks; block++) {
		/* A file's data lies between its blocks. */
		next_block(BLOCK_DATA);
		make_link_block(&moslab_directory, block);
	}
	for (int index = 0; index < blocks * FILE2BLK; index++) {
		/* Removing a file clears only the first letter of its name. */
		strcpy(moslab_entry(index)->f_name, "taken");
		if (index == unused)
			moslab_entry(index)->f_name[0] = '\0';
	}
	return &moslab_directory;
}

int moslab_blocks(void) {
	return moslab_directory.f_size / BLOCK_SIZE;
}

int moslab_entries_per_block(void) {
	return FILE2BLK;
}

/* Which entry of the directory this is, or -1. */
int moslab_index_of(struct File *entry) {
	for (int index = 0; index < moslab_blocks() * FILE2BLK; index++) {
		if (moslab_entry(index) == entry)
			return index;
	}
	return -1;
}
