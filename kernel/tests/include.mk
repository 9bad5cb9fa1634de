# A test's Makefile names its programs in `targets`, and then includes this file.
root_dir := ../..
user_dir := $(root_dir)/user
INCLUDES += -I$(root_dir)/include -I$(user_dir)/include

%.b: %.o $(libs)

all: $(targets)
