/* ls [-l] [PATH...]: lists directories, the root by default. -l adds the sizes. */
#include <lib.h>

static int with_sizes;

static void show(const char *name, u_int size, int is_directory) {
	if (with_sizes)
		printf("%8u ", size);
	printf("%s%s\n", name, is_directory ? "/" : "");
}

static void list(const char *path) {
	struct Stat status;
	int file = open(path, O_RDONLY);
	if (file < 0) {
		debugf("ls: cannot open %s: error %d\n", path, file);
		return;
	}
	panic_on(fstat(file, &status));
	if (!status.st_isdir)
		show(path, status.st_size, 0);
	for (struct File entry; status.st_isdir && readn(file, &entry, sizeof entry) > 0;) {
		if (entry.f_name[0] != '\0')
			show(entry.f_name, entry.f_size, entry.f_type == FTYPE_DIR);
	}
	close(file);
}

int main(int argc, char **argv) {
	ARGBEGIN {
	case 'l':
		with_sizes = 1;
		break;
	default:
		debugf("ls: there is no option -%c\n", ARGC());
		return 1;
	} ARGEND
	if (argc == 0)
		list("/");
	for (int i = 0; i < argc; i++)
		list(argv[i]);
	return 0;
}
