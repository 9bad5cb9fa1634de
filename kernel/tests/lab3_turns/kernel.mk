init-envs := spin/1 spin/3
pre-env-run := $(test_dir)/pre_env_run.c
