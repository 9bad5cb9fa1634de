/* The judge puts a file here, and calls the tree's readelf itself. */
char moslab_file[1 << 16] __attribute__((aligned(8)));

void tool_main(void) {
}
