init-envs := files /fs_serv
