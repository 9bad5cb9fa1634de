# INITAPPS go into the kernel, and USERAPPS onto the disk.
lab-ge = $(shell [ "$$(echo $(lab)_ | cut -f1 -d_)" -ge $(1) ] && echo true)

USERLIB := entry.o syscall_wrap.o debugf.o libos.o fork.o syscall_lib.o ipc.o

ifeq ($(call lab-ge,5), true)
	USERLIB += fd.o pageref.o file.o fsipc.o console.o fprintf.o
endif

ifeq ($(call lab-ge,6), true)
	USERLIB += wait.o spawn.o pipe.o
	INITAPPS += icode.x
	USERAPPS := sh.b cat.b echo.b halt.b ls.b mkdir.b num.b rm.b
endif

USERLIB := $(addprefix lib/, $(USERLIB)) $(wildcard ../lib/*.o)
