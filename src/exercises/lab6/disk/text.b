This file is named like a program, but it is only text, so spawn must refuse it.
