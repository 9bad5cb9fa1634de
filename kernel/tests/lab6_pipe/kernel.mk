init-envs := stream
