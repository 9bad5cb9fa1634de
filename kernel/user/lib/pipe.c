/*
 * Pipes. Both ends map one page, so its count of references is the sum of the two descriptors'
 * counts. There are no locks: a clock tick may come between any two instructions.
 */
#include <lib.h>

#define PIPE_SIZE 32

/* The positions count all bytes that have passed. Byte n lies at p_buf[n % PIPE_SIZE]. */
struct Pipe {
	volatile u_int p_rpos;
	volatile u_int p_wpos;
	volatile u_char p_buf[PIPE_SIZE];
};

/*
 * Returns 1 if nobody has the other end, which is when `fd` and `pipe` have as many references
 * (pageref), and else 0. Both counts must come from one turn on the CPU: see env->env_runs.
 */
static int _pipe_is_closed(struct Fd *fd, struct Pipe *pipe) {
	/* Exercise 6.1: _pipe_is_closed */
	for (;;) {
		u_int turn = env->env_runs;
		int this_end = pageref(fd);
		int both_ends = pageref(pipe);
		if (env->env_runs == turn)
			return this_end == both_ends;
	}
	/* End of exercise. */
}

/*
 * Takes at most `length` bytes, and returns their number. It yields while the pipe is empty, but
 * only until a first byte has come. It returns 0 once the pipe is empty and closed. A byte must be
 * copied before p_rpos moves past it.
 */
static int pipe_read(struct Fd *fd, void *buffer, u_int length, u_int offset) {
	/* Exercise 6.1: pipe_read */
	struct Pipe *pipe = fd2data(fd);
	/* A writer may write and close after the first test, so the loop below looks again. */
	while (length > 0 && pipe->p_rpos == pipe->p_wpos && !_pipe_is_closed(fd, pipe))
		syscall_yield();
	u_int taken = 0;
	while (taken < length && pipe->p_rpos != pipe->p_wpos) {
		((u_char *)buffer)[taken++] = pipe->p_buf[pipe->p_rpos % PIPE_SIZE];
		pipe->p_rpos++;
	}
	return taken;
	/* End of exercise. */
}

/*
 * Puts all `length` bytes in, and returns that number. It yields while the pipe holds PIPE_SIZE
 * bytes. If it is then closed, it returns how many went in. A byte must be in place before p_wpos
 * moves past it.
 */
static int pipe_write(struct Fd *fd, const void *buffer, u_int length, u_int offset) {
	/* Exercise 6.1: pipe_write */
	struct Pipe *pipe = fd2data(fd);
	u_int given = 0;
	while (given < length) {
		if (pipe->p_wpos - pipe->p_rpos < PIPE_SIZE) {
			pipe->p_buf[pipe->p_wpos % PIPE_SIZE] = ((const u_char *)buffer)[given++];
			pipe->p_wpos++;
		} else if (_pipe_is_closed(fd, pipe)) {
			break;
		} else {
			syscall_yield();
		}
	}
	return given;
	/* End of exercise. */
}

/* The descriptor goes first, or else the pipe could look closed to another env for a moment. */
static int pipe_close(struct Fd *fd) {
	syscall_mem_unmap(0, fd);
	syscall_mem_unmap(0, fd2data(fd));
	return 0;
}

static int pipe_stat(struct Fd *fd, struct Stat *status) {
	strcpy(status->st_name, "<pipe>");
	return 0;
}

struct Dev devpipe = {'p', "pipe", pipe_read, pipe_write, pipe_close, pipe_stat};

/* The second end maps the page of the `first`. */
static int open_end(struct Fd **end, u_int mode, struct Fd *first) {
	u_int shared = PTE_D | PTE_LIBRARY;
	try(fd_alloc(end));
	try(syscall_mem_alloc(0, *end, shared));
	**end = (struct Fd){.fd_dev_id = devpipe.dev_id, .fd_omode = mode};
	int error = first ? syscall_mem_map(0, fd2data(first), 0, fd2data(*end), shared)
			  : syscall_mem_alloc(0, fd2data(*end), shared);
	if (error)
		fd_close(*end);
	return error;
}

int pipe(int ends[2]) {
	struct Fd *reader, *writer;
	try(open_end(&reader, O_RDONLY, NULL));
	int error = open_end(&writer, O_WRONLY, reader);
	if (error) {
		fd_close(reader);
		return error;
	}
	ends[0] = fd2num(reader);
	ends[1] = fd2num(writer);
	return 0;
}

int pipe_is_closed(int number) {
	struct Fd *fd;
	return fd_lookup(number, &fd) ?: _pipe_is_closed(fd, fd2data(fd));
}
