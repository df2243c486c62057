"""The inner loops of the costliest kernels: how much of their arithmetic is vector code, and what spills.

It looks at this x86-64 CPU, at Haswell, and at aarch64, whose code LLVM can write but not run here.
"""

import os
import platform
import re
import subprocess
import sys
import tempfile

from timing import HASWELL, report

JUMP = re.compile(r"\t(?:j\w+|b|b\.\w+|[ct]bn?z)\t.*?(\.?LBB\d+_\d+)$")
RELEASE = "\ndeclare void @NRT_decref(ptr)"
X86 = r"\tv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)"
ARM = r"\tf(?:add|sub|mul|div|sqrt|ml[as]|n?m(?:add|sub))\t"
# Vector arithmetic, scalar arithmetic, and a vector stored to the stack.
PATTERNS = {
    "x86": (f"{X86}pd\t", f"{X86}sd\t", r"\tvmov\w+\t%[yz]mm\d+, -?\d*\(%r[sb]p\)"),
    "arm": (f"{ARM}v", f"{ARM}d", r"\tst[rp]\tq\d+.*\[(?:sp|x29)"),
}


def for_aarch64(code: str) -> str:
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple("aarch64-linux-gnu").create_target_machine(cpu="neoverse-n1", opt=3)
    # Numba's release of a workspace has been given an x86 instruction by now.
    module = llvm.parse_assembly(
        re.sub(r"\ndefine [^\n]*@NRT_decref\(.*?\n}", RELEASE, code, flags=re.DOTALL)
    )
    module.triple, module.data_layout = "aarch64-linux-gnu", str(machine.target_data)
    return machine.emit_assembly(module)


def inner_loops(assembly: str) -> str:
    """The code from each label to a jump back to it, where that holds no call and no other such stretch."""
    lines, labels, loops, end = assembly.splitlines(), {}, [], 0
    for k, line in enumerate(lines):
        if line.endswith(":"):
            labels[line[:-1]] = k
        elif (jump := JUMP.match(line)) and labels.get(jump[1], -1) > end:
            loops.append("\n".join(lines[labels[jump[1]] : (end := k)]))
    return "\n".join(loop for loop in loops if not re.search(r"\t(?:callq?|blr?|retq?)\b", loop))


def count(name: str, assembly: str, kind: str) -> None:
    loops = inner_loops(assembly)
    vector, scalar, spills = (len(re.findall(pattern, loops)) for pattern in PATTERNS[kind])
    report(name, f"{vector} vector, {scalar} scalar, {spills} spills")


def main(cpu: str) -> None:
    from cointsim.dgp import _random_walks
    from cointsim.dgp._streams import Streams, stream_key
    from cointsim.nulls._gaussian import Inputs
    from cointsim.statistics.cointegration import _gregory_hansen, _guw
    from cointsim.statistics.limits import _functionals
    from cointsim.statistics.numerics import _augmented, _breaks

    walks = _random_walks.RandomWalks(units=2, periods=60)
    panels = walks.draw(Streams.start(stream_key(0), 0, 1))
    for statistic in (_functionals.WesterlundLimit(), _guw.Guw(), _gregory_hansen.GregoryHansenUnit()):
        statistic.evaluator(walks.design, Inputs())(panels)
    kernels = {
        "random walks": _random_walks._gaussian_kernel,
        "Brownian functionals": _functionals._ecm_kernel,
        "error-correction regression": _augmented._unit_kernel,
        "break search": _breaks._unit_kernel,
    }
    for name, kernel in kernels.items():
        count(f"{cpu}, {name}", *kernel.dispatcher.inspect_asm().values(), "x86")
        if cpu == "Haswell":  # its loops are those for narrow registers, as aarch64's are
            count(f"aarch64, {name}", for_aarch64(*kernel.dispatcher.inspect_llvm().values()), "arm")


if __name__ == "__main__":
    if sys.argv[1:]:
        main(sys.argv[1])
    elif platform.machine().lower() in ("x86_64", "amd64"):
        for cpu, settings in {"This CPU": {}, "Haswell": HASWELL}.items():
            with tempfile.TemporaryDirectory() as cache:  # a cached kernel has no assembly to inspect
                environment = os.environ | settings | {"COINTSIM_CACHE": cache}
                subprocess.run([sys.executable, __file__, cpu], env=environment, check=True)
