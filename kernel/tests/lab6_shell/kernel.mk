init-envs := /user_icode /fs_serv
