import copy from "../../src/exercises/copy/exercise.ts";
import { describeExam, wrong } from "./labs.ts";

describeExam(copy, {
  strcpy_for_a_block: ["copy_file_content", "copy", 70],
  whole_size_into_each_block: ["copy_file_content", "source_changed", 85],
  copies_backwards: ["copy_file_content", "source_changed", 0],
  shares_the_blocks: ["copy_file_content", "shared_block", 0],
  recurses_on_the_first_entry: ["copy_directory_contents", "copy", 50],
  allocates_in_the_source: ["copy_directory_contents", "source_changed", 0],
  byte_arithmetic: ["copy_directory_contents", "fault", 0],
  only_the_first_block_of_entries: ["copy_directory_contents", "copy", 85],
  always_answers_0: ["serve_copy", "refusal", 85],
  server_calls_the_client: ["serve_copy", "hang", 0],
}, {
  "the client does not look at the first path": wrong(
    ["user/lib/fsipc.c", "!*src_path || ", ""],
    "fsipc_copy",
    "refusal",
    85,
  ),
  "an error comes of a block beyond the file": wrong(
    ["fs/fs.c", "file_dirty(dst, index * BLOCK_SIZE)", "file_dirty(dst, BLOCK_SIZE)"],
    "copy_file_content",
    "result",
    0,
  ),
  "the request is not in the table": wrong(
    ["fs/serv.c", "[FSREQ_COPY] = serve_copy,", ""],
    "serve_copy",
    "dispatch",
    0,
  ),
  "lab 5 cannot start the server": wrong(
    ["fs/fs.c", "(char *)DISKMAP + block * BLOCK_SIZE", "(char *)DISKMAP + block * SECT_SIZE"],
    "disk_addr",
    "result",
    0,
    { says: /homework of lab 5\.$/ },
  ),
  "lab 5 finds a name that is not there": wrong(
    ["fs/fs.c", "strcmp(entry->f_name, name) == 0", "entry->f_name[0] == name[0]"],
    "dir_lookup",
    "refusal",
    0,
    { says: /homework of lab 5\.$/ },
  ),
});
