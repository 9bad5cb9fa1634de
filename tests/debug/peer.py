# For gdb: repeats a command, and prints each stop's frames and variables as a line of JSON.
import gdb, json


def leaves(name, value):
    kind = value.type.strip_typedefs()
    if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return [x for f in kind.fields() for x in leaves(name + "." + f.name, value[f])]
    if kind.code == gdb.TYPE_CODE_ARRAY:
        indexes = range(kind.range()[1] + 1)
        return [x for i in indexes for x in leaves("%s[%d]" % (name, i), value[i])]
    try:
        number = int(value)
        return [(name, str(number % 2**32 if kind.code == gdb.TYPE_CODE_PTR else number))]
    except gdb.error:
        return [(name, None)]


def describe(frame):
    values, types, block = {}, {}, frame.block()
    while True:
        for symbol in block:
            if symbol.is_variable or symbol.is_argument:
                types.setdefault(symbol.name, str(symbol.type))
                for name, number in leaves(symbol.name, symbol.value(frame)):
                    values.setdefault(name, number)
        if block.function:
            break
        block = block.superblock
    return {"function": frame.name(), "line": frame.find_sal().line, "values": values, "types": types}


def trace(command):
    while gdb.newest_frame().name() != "report":
        frames, frame = [], gdb.newest_frame()
        while frame:
            if frame.type() != gdb.TAILCALL_FRAME:
                frames.append(describe(frame))
            frame = frame.older()
        count = int(gdb.execute("monitor instructions", to_string=True))
        print("STOP", json.dumps({"instructions": count, "frames": frames}))
        gdb.execute(command, to_string=True)
