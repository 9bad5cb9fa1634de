init-envs := sample
