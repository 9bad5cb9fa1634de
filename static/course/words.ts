import { translated } from "../text/mod.ts";
import { ENGLISH } from "./words_en.ts";
import { CHINESE } from "./words_zh.ts";

export const words = translated(ENGLISH, CHINESE);
