"""Builds one C program against a released helmert.h and against today's.

It prints the layout of each struct, each enum's value and the result of a fit. The two builds must
print the same with today's library, and no number that depends on the machine has to be saved.
"""
import re

from tests.http.support.daemons import run

FIT = """
    const double x[] = {0, 10, 10, 0, 4}, y[] = {0, 0, 10, 10, 5}, z[] = {0, 1, 0, 2, 9};
    const double u[] = {5, 5, -5.01, -5, 0}, v[] = {7, 17.01, 17, 7, 11};
    helmert_pairs pairs = HELMERT_PAIRS_INIT;
    helmert_options options = HELMERT_OPTIONS_INIT;
    helmert_result *result;
    pairs.count = 5;
    pairs.source[0] = x, pairs.source[1] = y, pairs.source[2] = z;
    pairs.target[0] = u, pairs.target[1] = v, pairs.target[2] = z;
    options.model = HELMERT_MODEL_RIGID;
    if (helmert_estimate(&pairs, &options, &result, NULL) != HELMERT_OK) {
        return 1;
    }
    printf("fit %.6f %.6f %zu\\n", result->transform.translation[0], result->residual[1][1],
           result->redundancy);
    helmert_result_free(result);
"""


def exports(library):
    """The shared library's name for the loader, and its functions."""
    symbols = run("nm", "-D", "--defined-only", library)
    soname = re.search(r"SONAME +(\S+)", run("objdump", "-p", library))[1]
    return [soname, *re.findall(r" T (\w+)", symbols)]


def member_lines(struct, declaration):
    name = re.search(r"\(\*(\w+)\)|(\w+)(\[.*\])?$", declaration)
    name = name[1] or name[2]
    return [f'printf("{struct}.{name} at %zu\\n", offsetof({struct}, {name}));',
            f"{{ {declaration}; _Static_assert(__builtin_types_compatible_p(__typeof__({name}), "
            f'__typeof__((({struct} *)0)->{name})), "{struct}.{name} has another type"); }}']


def probe(header):
    """The program's source. It declares the functions again, so a changed one does not compile."""
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    lines = []
    for body in re.findall(r"enum \w* ?\{(.*?)\}", code, re.S):
        lines += [f'printf("{name} = %d\\n", {name});' for name in re.findall(r"HELMERT_\w+", body)]
    for struct, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", code, re.S):
        for declaration in body.split(";")[:-1]:
            lines += member_lines(struct, " ".join(declaration.split()))
        # Callers allocate the others, whose size is therefore final.
        if "struct_size" not in body and f"{struct}_free" not in code:
            lines.append(f'printf("{struct} takes %zu\\n", sizeof({struct}));')
    prototypes = re.findall(r"^HELMERT_API [^;]*;", code, re.M)
    return "\n".join(["#include <helmert.h>", "#include <stdio.h>", *prototypes,
                      "int main(void) {", *lines, FIT, "}"])


def run_probe(source, include, library, program):
    run("cc", "-xc", "-", f"-I{include}", f"-L{library}", "-lhelmert", f"-Wl,-rpath,{library}",
        "-o", program, input=source)
    return run(program).splitlines()
