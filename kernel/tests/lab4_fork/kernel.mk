init-envs := family
