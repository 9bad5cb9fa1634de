# Lab 3 has no user library yet.
%.b: %.o
	$(LD) -o $@ $(LDFLAGS) -T ../../user/user.lds $^

all: spin.x
