init-envs := sectors
