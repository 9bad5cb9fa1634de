/*
 * The file system: a cache of blocks, the bitmap, files and paths. Every change is made in the
 * cache and marked dirty. Closing or removing a file writes all of them to the disk.
 */
#include "serv.h"

#define SUPER_BLOCK 1
#define BITMAP_BLOCK 2
#define BLOCKS_FOR(bytes) (ROUND(bytes, BLOCK_SIZE) / BLOCK_SIZE)

struct Super *super;
uint32_t *bitmap;

/* Where the block lies in the cache, whether it is there or not. */
void *disk_addr(u_int block) {
	/* Exercise 5.6: disk_addr */
	return (char *)DISKMAP + block * BLOCK_SIZE;
	/* End of exercise. */
}

int va_is_mapped(void *va) {
	return is_mapped(va);
}

int va_is_dirty(void *va) {
	return is_mapped(va) && vpt[VPN(va)] & PTE_DIRTY;
}

/* The block's address if it is in the cache, and else NULL. */
void *block_is_mapped(u_int block) {
	return is_mapped(disk_addr(block)) ? disk_addr(block) : NULL;
}

int block_is_dirty(u_int block) {
	return va_is_dirty(disk_addr(block));
}

int block_is_free(u_int block) {
	return bitmap != NULL && block < super->s_nblocks && bitmap[block / 32] >> block % 32 & 1;
}

int dirty_block(u_int block) {
	void *page = block_is_mapped(block);
	return page ? syscall_mem_map(0, page, 0, page, PTE_D | PTE_DIRTY) : -E_NOT_FOUND;
}

/* Marks the block in which something lies. */
static void changed(const void *place) {
	panic_on(dirty_block(((u_long)place - DISKMAP) / BLOCK_SIZE));
}

void write_block(u_int block) {
	void *page = block_is_mapped(block);
	user_assert(page != NULL);
	ide_write(0, block * SECT2BLK, page, SECT2BLK);
	panic_on(syscall_mem_map(0, page, 0, page, PTE_D));
}

/* Brings the block into the cache. `bytes` and `was_read` may be NULL. */
int read_block(u_int block, void **bytes, u_int *was_read) {
	if ((super != NULL && block >= super->s_nblocks) || block_is_free(block))
		user_panic("block %u is not in use", block);
	void *page = disk_addr(block);
	int is_missing = !is_mapped(page);
	if (is_missing) {
		try(syscall_mem_alloc(0, page, PTE_D));
		ide_read(0, block * SECT2BLK, page, SECT2BLK);
	}
	if (bytes != NULL)
		*bytes = page;
	if (was_read != NULL)
		*was_read = is_missing;
	return 0;
}

/*
 * Gives the block a fresh, writable page in the cache, unless it has one already. Returns 0, or
 * the error of syscall_mem_alloc.
 */
int map_block(u_int block) {
	/* Exercise 5.7: map_block */
	return block_is_mapped(block) ? 0 : syscall_mem_alloc(0, disk_addr(block), PTE_D);
	/* End of exercise. */
}

/* Takes the block out of the cache. It is written to the disk first if it is dirty and not free. */
void unmap_block(u_int block) {
	/* Exercise 5.7: unmap_block */
	if (block_is_dirty(block) && !block_is_free(block))
		write_block(block);
	panic_on(syscall_mem_unmap(0, disk_addr(block)));
	/* End of exercise. */
}

/* Sets the block's bit in the bitmap. Does nothing for block 0, or for one beyond the disk. */
void free_block(u_int block) {
	/* Exercise 5.4: free_block */
	if (block != 0 && block < super->s_nblocks)
		bitmap[block / 32] |= 1U << block % 32;
	/* End of exercise. */
}

int alloc_block_num(void) {
	for (u_int block = BITMAP_BLOCK + 1; block < super->s_nblocks; block++) {
		if (block_is_free(block)) {
			bitmap[block / 32] &= ~(1U << block % 32);
			changed(&bitmap[block / 32]);
			return block;
		}
	}
	return -E_NO_DISK;
}

/* Returns the number of a new block, which lies in the cache full of zeros. */
int alloc_block(void) {
	int block = alloc_block_num();
	if (block < 0)
		return block;
	int error = map_block(block);
	if (error) {
		free_block(block);
		return error;
	}
	memset(disk_addr(block), 0, BLOCK_SIZE);
	return block;
}

void fs_init(void) {
	panic_on(read_block(SUPER_BLOCK, (void **)&super, NULL));
	if (super->s_magic != FS_MAGIC || super->s_nblocks > DISKMAX / BLOCK_SIZE)
		user_panic("the disk holds no file system");
	for (u_int i = 0; i * BLOCK_SIZE_BIT < super->s_nblocks; i++)
		panic_on(read_block(BITMAP_BLOCK + i, NULL, NULL));
	bitmap = disk_addr(BITMAP_BLOCK);
}

void fs_sync(void) {
	for (u_int block = 0; block < super->s_nblocks; block++) {
		if (block_is_dirty(block))
			write_block(block);
	}
}

/* A slot holds the number of a file's block, or 0. This gives an empty one a block, if `alloc`. */
static int fill_slot(uint32_t *slot, u_int alloc) {
	if (*slot != 0)
		return 0;
	int block = alloc ? alloc_block() : -E_NOT_FOUND;
	if (block < 0)
		return block;
	*slot = block;
	changed(slot);
	return dirty_block(block);
}

static void empty_slot(uint32_t *slot) {
	if (*slot == 0)
		return;
	free_block(*slot);
	changed(&bitmap[*slot / 32]);
	unmap_block(*slot);
	*slot = 0;
	changed(slot);
}

/* Finds the slot for a file's block `index`. With `alloc`, it makes the indirect block. */
int file_block_walk(struct File *file, u_int index, uint32_t **slot, u_int alloc) {
	uint32_t *slots = file->f_direct;
	if (index >= NINDIRECT)
		return -E_INVAL;
	if (index >= NDIRECT) {
		try(fill_slot(&file->f_indirect, alloc));
		try(read_block(file->f_indirect, (void **)&slots, NULL));
	}
	*slot = slots + index;
	return 0;
}

/* Finds which block of the disk that is. Without `alloc`, a missing one is -E_NOT_FOUND. */
int file_map_block(struct File *file, u_int index, u_int *block, u_int alloc) {
	uint32_t *slot;
	try(file_block_walk(file, index, &slot, alloc));
	try(fill_slot(slot, alloc));
	*block = *slot;
	return 0;
}

int file_clear_block(struct File *file, u_int index) {
	uint32_t *slot;
	int error = file_block_walk(file, index, &slot, 0);
	if (!error)
		empty_slot(slot);
	return error == -E_NOT_FOUND ? 0 : error;
}

/* Brings a file's block into the cache. A missing one is made, or else it is -E_NO_DISK. */
int file_get_block(struct File *file, u_int index, void **bytes) {
	u_int block;
	try(file_map_block(file, index, &block, 1));
	return read_block(block, bytes, NULL);
}

int file_dirty(struct File *file, u_int offset) {
	u_int block;
	try(file_map_block(file, offset / BLOCK_SIZE, &block, 0));
	return dirty_block(block);
}

void file_flush(struct File *file) {
	for (u_int index = 0, block; index < BLOCKS_FOR(file->f_size); index++) {
		if (file_map_block(file, index, &block, 0) == 0 && block_is_dirty(block))
			write_block(block);
	}
}

void file_close(struct File *file) {
	fs_sync();
}

void file_truncate(struct File *file, u_int size) {
	for (u_int index = BLOCKS_FOR(size); index < BLOCKS_FOR(file->f_size); index++)
		panic_on(file_clear_block(file, index));
	if (BLOCKS_FOR(size) <= NDIRECT)
		empty_slot(&file->f_indirect);
	file->f_size = size;
	changed(file);
}

/* A file that grows gets its new blocks when they are first asked for. */
int file_set_size(struct File *file, u_int size) {
	if (size > MAXFILESIZE)
		return -E_NO_DISK;
	file_truncate(file, size);
	return 0;
}

/*
 * Looks for `name` in every block of the directory (file_get_block). Stores its entry in *file,
 * sets that entry's f_dir, and returns 0. Otherwise returns -E_NOT_FOUND, or the error of a block
 * that it could not get.
 */
int dir_lookup(struct File *dir, char *name, struct File **file) {
	/* Exercise 5.8: dir_lookup */
	for (u_int index = 0; index < dir->f_size / BLOCK_SIZE; index++) {
		struct File *entries;
		try(file_get_block(dir, index, (void **)&entries));
		for (struct File *entry = entries; entry < entries + FILE2BLK; entry++) {
			if (strcmp(entry->f_name, name) == 0) {
				entry->f_dir = dir;
				*file = entry;
				return 0;
			}
		}
	}
	return -E_NOT_FOUND;
	/* End of exercise. */
}

/* Gives an unused entry of the directory, full of zeros. The directory grows if it must. */
int dir_alloc_file(struct File *dir, struct File **file) {
	for (u_int index = 0;; index++) {
		struct File *entries;
		int error = file_get_block(dir, index, (void **)&entries);
		if (error) {
			/* This gives back an indirect block that was made in vain. */
			file_truncate(dir, dir->f_size);
			return error;
		}
		if (index >= dir->f_size / BLOCK_SIZE)
			try(file_set_size(dir, (index + 1) * BLOCK_SIZE));
		for (*file = entries; *file < entries + FILE2BLK; ++*file) {
			if ((*file)->f_name[0] == '\0') {
				memset(*file, 0, sizeof **file);
				(*file)->f_dir = dir;
				changed(*file);
				return 0;
			}
		}
	}
}

char *skip_slash(char *path) {
	return *path == '/' ? skip_slash(path + 1) : path;
}

/*
 * Follows a path from the root. If at most its last name is missing, *dir is the directory of that
 * name and `last_name` gets a copy of it; else *dir is NULL. Both may be NULL.
 */
int walk_path(char *path, struct File **dir, struct File **file, char *last_name) {
	if (dir != NULL)
		*dir = NULL;
	*file = &super->s_root;
	for (path = skip_slash(path); *path != '\0';) {
		char name[MAXNAMELEN];
		u_int length = 0;
		for (; *path != '/' && *path != '\0'; path++) {
			if (length == MAXNAMELEN - 1)
				return -E_BAD_PATH;
			name[length++] = *path;
		}
		name[length] = '\0';
		path = skip_slash(path);

		struct File *parent = *file;
		if (parent->f_type != FTYPE_DIR)
			return -E_NOT_FOUND;
		if (*path == '\0' && dir != NULL)
			*dir = parent;
		if (*path == '\0' && last_name != NULL)
			strcpy(last_name, name);
		try(dir_lookup(parent, name, file));
	}
	return 0;
}

int file_open(char *path, struct File **file) {
	return walk_path(path, NULL, file, NULL);
}

/* Makes an empty, regular file. Returns -E_FILE_EXISTS if the path is taken. */
int file_create(char *path, struct File **file) {
	char name[MAXNAMELEN];
	struct File *dir, *existing;
	int error = walk_path(path, &dir, &existing, name);
	if (error != -E_NOT_FOUND || dir == NULL)
		return error ?: -E_FILE_EXISTS;
	try(dir_alloc_file(dir, file));
	strcpy((*file)->f_name, name);
	return 0;
}

static int erase(struct File *file) {
	u_int directory_blocks = file->f_type == FTYPE_DIR ? file->f_size / BLOCK_SIZE : 0;
	for (u_int index = 0; index < directory_blocks; index++) {
		struct File *entries;
		try(file_get_block(file, index, (void **)&entries));
		for (u_int i = 0; i < FILE2BLK; i++) {
			if (entries[i].f_name[0] != '\0')
				try(erase(&entries[i]));
		}
	}
	file->f_name[0] = '\0';
	file_truncate(file, 0);
	return 0;
}

/* Removes a file, or a directory with all that it holds. */
int file_remove(char *path) {
	struct File *file;
	try(file_open(path, &file));
	if (file == &super->s_root)
		return -E_BAD_PATH;
	int error = erase(file);
	fs_sync();
	return error;
}
