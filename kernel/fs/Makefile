user_dir := ../user

include $(user_dir)/include.mk
USERLIB := $(addprefix $(user_dir)/, $(USERLIB))
USERAPPS := $(addprefix $(user_dir)/, $(USERAPPS))

FSLIB := fs.o ide.o
FSIMGFILES := rootfs/motd $(USERAPPS) $(fs-files)

%.b: %.o $(USERLIB) $(FSLIB)

all: serv.x $(FSLIB)
