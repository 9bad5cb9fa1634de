init-envs := nested
