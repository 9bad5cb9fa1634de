import shm from "../../src/exercises/shm/exercise.ts";
import { describeExam, wrong } from "./labs.ts";

describeExam(shm, {
  holds_no_reference: ["sys_shm_new", "refs", 70],
  maps_all_at_one_address: ["sys_shm_bind", "mapping", 20],
  failure_leaks_pages: ["sys_shm_new", "leak", 85],
  failure_frees_counted_pages: ["sys_shm_new", "panic", 85],
  stale_pointers_hide_failure: ["sys_shm_new", "shortage", 85],
  changes_a_copy: ["sys_shm_free", "pool", 55],
  directory_as_asid: ["sys_shm_unbind", "stale_tlb", 50],
  search_does_not_stop: ["sys_shm_new", "result", 0],
  not_in_the_table: ["sys_shm_free", "dispatch", 55],
  stub_drops_the_permission: ["syscall_shm_bind", "permission", 15],
  only_prints: ["syscall_shm_new", "pool", 0],
}, {
  "lab 2 does not clear a page": wrong(
    ["kern/pmap.c", "memset((void *)page2kva(page), 0, PAGE_SIZE);", ""],
    "page_alloc",
    "clear",
    0,
    { says: /homework of lab 2\.$/ },
  ),
  "lab 2 counts a mapping twice": wrong(
    ["kern/pmap.c", "page->pp_ref++;\n\tif (*entry", "page->pp_ref += 2;\n\tif (*entry"],
    "page_insert",
    "refs",
    70,
    { says: /homework of lab 2\.$/ },
  ),
});
