// Chinese for what the server and the compiler say in English. Their own words follow on the page.
import type { ServerWords } from "./en.ts";
import { HEADINGS } from "./zh_reference.ts";

const ERRORS: Record<string, string> = {
  E_NO_MEM: "内存不足：没有合适的空闲块（E_NO_MEM），请先释放一些内存。",
  not_allocated: "这个地址不是已分配块的起始地址，可能已经释放过了。",
  bad_size: "大小无效。",
  bad_address: "地址无效。",
  bad_position: "时间线上已没有这一步。",
  position_lost: "无法回到这一步，会话本身不受影响。",
  busy: "内核正忙，请稍后再试。如果一直如此，可能是代码陷入了死循环。",
  boot: "内核没有完成初始化就停止了，请查看终端的输出。",
  missing_symbol: "这个内核没有本题要求的函数，或者符号表已被去除。",
  debugger_attached: "这台机器正在调试中，请先结束调试或退出 gdb。",
  compile_error: "代码未能通过编译。",
  no_compiler: "这台服务器没有编译器。请自行编译内核，再拖入本页面。",
  no_sandbox: "这台服务器没有编译沙箱，不接受源代码。请自行编译内核，再拖入本页面。",
  compiler_busy: "等待编译的人太多，请稍后再试。",
  compiler_failed: "编译器没能正常运行，请重试。",
  grader_busy: "等待评测的人太多，请稍后再试。",
  grader_failed: "评测意外中断，请重试。",
  bad_elf: "这不是完整的 32 位小端 MIPS 内核。请使用编译生成的 target/mos。",
  bad_kernel: "这个内核无法装入内存。",
  bad_submission: "无法使用这个文件。请提交 C 文件，或含有 kern/pmap.c 的 zip、tar.gz。",
  too_large: "文件太大。压缩包里只需要 kern/ 和 include/ 两个目录。",
  disk_too_large: "磁盘镜像太大。",
  uploads_busy: "正在上传的人太多，请稍后再试。",
  too_many_steps: "步骤太多，无法一次执行。",
  too_many_commands: "操作太频繁，请稍后再试。",
  unauthorized: "需要课程口令，请向老师或助教索取。",
  read_only: "这是只读链接，不能做任何改动。",
  no_session: "会话不存在或已过期，请新建会话。",
  session_damaged: "会话数据已损坏，请新建会话。",
  server_full: "服务器已满，请稍后再试。",
  shutting_down: "服务器正在重启，请稍后再试。",
  worker_restarted: "服务器正在恢复你的机器，请重试。",
  out_of_memory: "服务器内存不足，请稍后再试。",
  storage_full: "服务器的磁盘已满，请告知老师或助教。",
  storage_failed: "服务器无法保存数据，请告知老师或助教。",
  bad_value: "参数的取值无效。",
  bad_parameter: "参数有误。",
  bad_steps: "步骤有误，无法执行。",
  bad_breakpoint: "断点无效。请填写函数名、文件:行号或地址，最多 64 个。",
  bad_expression: "无法求值。请填写此处可见的变量，如 *p、e->env_id，或一个地址。",
  bad_frame: "调用栈里没有这一层。",
  not_debugging: "这台机器当前不在调试中。",
  no_env: "没有这个进程。",
  no_page_table: "内核当前没有正在使用的页目录。",
  no_symbol: "这不是地址，内核里也没有这个符号。",
  unmapped_address: "这个地址没有映射。",
  mapped: "这个地址已经有映射了。",
  not_mapped: "这个地址没有映射。",
  full: "映射的页数已达上限，请先解除一些映射。",
  misaligned: "地址没有对齐，题目对这种情况不作规定。",
  held: "机器停在初始化之前，请先重启。",
  no_exercise: "这台服务器上没有这道题目。",
  no_assignment: "没有这项作业，或者它还没有开放。",
  not_open: "这道题目还没有开放。",
  solution_hidden: "作业进行期间不显示参考实现。请先运行你自己的代码。",
  sign_in: "请先在课程页面用你自己的口令登录。",
  no_token: "需要口令，请向老师或助教索取，或在课程页面登录。",
  bad_token: "口令不正确。",
  cooldown: "距离上一次评测的时间太短，请等冷却时间结束。",
  branch_moved: "你的分支刚刚有了新的提交，请再提交一次。",
  over_quota: "你的仓库已超出容量限制，请告知老师或助教。",
  bad_path: "文件路径无效。",
  too_many_requests: "请求太频繁，请稍后再试。",
  course_down: "课程服务暂时不可用，请稍后再试。",
  internal: "服务器内部出错。请重试，并告知老师或助教。",
};

export const CAUSES: Record<string, string> = {
  Int: "发生了中断",
  Mod: "写入了只读页",
  TLBL: "读取了未映射的地址",
  TLBS: "写入了未映射的地址",
  AdEL: "读取了未对齐或无权访问的地址",
  AdES: "写入了未对齐或无权访问的地址",
  IBE: "跳转到了不存在的内存",
  DBE: "访问了不存在的内存或设备",
  Sys: "发生了系统调用",
  Bp: "执行了 break 指令",
  RI: "执行了 4Kc 不支持的指令",
  CpU: "执行了不可用的浮点或特权指令",
  Ov: "有符号运算溢出",
  Tr: "执行了陷阱指令，通常是除以零",
  StackOverflow: "栈溢出，通常是无限递归或局部变量过大",
  endless_loop: "陷入了无法退出的死循环",
  NoCode: "跳转到了没有代码的内存",
};

/** The compiler's commonest messages. The first match counts. */
const DIAGNOSTICS: [RegExp, string][] = [
  [/^'(\w+)' undeclared.*did you mean '(\w+)'/, "$1 未声明，是不是想写 $2？"],
  [/^'(\w+)' undeclared/, "$1 未声明。"],
  [/not ASCII|full-width/, "代码里有非 ASCII 字符，请检查是否误用了全角标点或全角空格。"],
  [/^expected '(.)' before/, "这里缺少“$1”。"],
  [/^expected .* at end of input/, "文件意外结束，可能少了“}”。"],
  [/^expected .* before/, "语法错误，请检查此处或上一行是否漏了分号、括号。"],
  [/^implicit declaration of function '(\w+)'/, "函数 $1 未声明，请检查拼写和头文件。"],
  [/^unknown type name '(\w+)'/, "未知的类型 $1。"],
  [/^'(.+?)' has no member named '(\w+)'/, "$1 没有成员 $2。"],
  [/did you mean to use '->'/, "这是指针，应使用“->”访问成员。"],
  [/^invalid type argument of '->'/, "“->”左边不是指针，是不是漏了“&”？"],
  [/^too few arguments to function '(\w+)'/, "传给 $1 的参数太少。"],
  [/^too many arguments to function '(\w+)'/, "传给 $1 的参数太多。"],
  [/^macro "(\w+)" (requires|passed)/, "宏 $1 的参数个数不对。"],
  [/^conflicting types for '(\w+)'/, "$1 的类型与之前的声明不一致。"],
  [/^redefinition of '(\w+)'/, "$1 重复定义。"],
  [/incompatible pointer type/, "指针类型不匹配。"],
  [/makes (pointer from integer|integer from pointer)/, "混用了指针和整数。"],
  [/^unused variable '(\w+)'/, "变量 $1 没有用到。"],
  [/^'(\w+)' (is|may be) used uninitialized/, "$1 可能未初始化就被使用。"],
  [/^control reaches end of non-void function/, "函数的某条执行路径没有返回值。"],
  [/^suggest parentheses around assignment/, "条件里是赋值“=”，是不是想写“==”？"],
  [/^suggest parentheses/, "请注意运算符的优先级，建议加上括号。"],
  [/clause does not guard/, "缩进与实际的逻辑不符，可能漏了花括号。"],
  [/^(\S+): No such file/, "找不到 $1。这里没有 C 标准库；自己的头文件请随代码仓库一起打包。"],
  [/must define '(\w+)'/, "必须定义 $1，且不能是 static。"],
  [/^undefined reference to '(\w+)'/, "$1 没有定义。"],
  [/^the kernel already defines '(\w+)'/, "内核已经定义了 $1，请改名或加上 static。"],
];

/** What a message about a crash or from the compiler goes on to suggest. Every match counts. */
const HINTS: [RegExp, string][] = [
  [/a null pointer\?/, "可能是空指针。"],
  [/a stack overflow\?/, "可能是栈溢出。"],
  [/exception (repeats forever|keeps repeating)/, "同一个异常在反复发生。"],
  [/does not put a valid entry/, "异常处理程序没有为该地址填入有效的 TLB 表项。"],
  [/does not make that page writable/, "异常处理程序没有把该页在 TLB 中改为可写。"],
  [/does not move EPC/, "异常处理程序没有让 EPC 越过 syscall 指令。"],
  [/does not remove its cause/, "异常处理程序没有消除异常的起因。"],
  [/handler was entered by/, "这是在处理另一个异常时发生的。"],
  [/no exception handler at (0x\w+)/, "$1 处没有异常处理程序。"],
  [/a jump or a return missing/, "是不是少了一条跳转或返回指令？"],
  [/may yet get on/, "内核也许还能继续，所以仍在运行。"],
  [/if you added it to pmap\.h/, "如果是你在 pmap.h 里添加的，请上传整个代码仓库。"],
  [/private to pmap\.c/, "它只在 pmap.c 内部可见，请提交完整的 pmap.c。"],
  [/need libgcc/, "64 位除法等运算需要 libgcc，而 MOS 没有链接它。"],
  [/expands without end/, "编译超出了时间或内存限制，请检查是否有无限展开的宏或 #include。"],
  [
    /huge initialised array|^the code and variables/,
    "代码和变量太大，请检查是否定义了巨大的数组。",
  ],
  [/^the tree has no (\S+),/, "代码树里缺少本实验需要的 $1。"],
  [/met it in this macro/, "问题出在这个宏里。"],
];

function translate(message: string, [pattern, chinese]: [RegExp, string]): string | undefined {
  const match = pattern.exec(message);
  return match?.input && chinese.replace(/\$(\d)/g, (_, group) => match[group]);
}

function withHints(lead: string | undefined, message: string): string | undefined {
  return [lead, ...HINTS.map((hint) => translate(message, hint))].join("") || undefined;
}

export const serverWords: ServerWords = {
  error: (code) => ERRORS[code] ?? "服务器拒绝了这个请求。",
  diagnosis: ({ cause, address, pc, message }) =>
    withHints(
      CAUSES[cause] && `${CAUSES[cause]}（${address ? `地址 ${address}，` : ""}pc ${pc}）。`,
      message,
    ),
  diagnostic: (message) =>
    withHints(DIAGNOSTICS.map((known) => translate(message, known)).find(Boolean), message),
  heading: (key, english) => HEADINGS[key] ?? english?.replace(/^Call /, "调用 "),
};
