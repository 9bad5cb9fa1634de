# The Makefiles of this tree only list what is built. Build and run it with `moslab test`.
lab-ge = $(shell [ "$$(echo $(lab)_ | cut -f1 -d_)" -ge $(1) ] && echo true)

modules := lib init kern

ifeq ($(call lab-ge,4), true)
	user_modules += user
endif

ifeq ($(call lab-ge,5), true)
	user_modules += fs
endif
