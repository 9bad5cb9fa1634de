init-override := $(test_dir)/init.c
