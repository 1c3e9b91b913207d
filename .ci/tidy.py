"""Runs clang-tidy on C++ sources: tidy.py BUILD_FOLDER JOBS SOURCE...

clang-tidy spends most of its time in the system headers, so sources are checked many at a time, as
one translation unit. Those whose private names clash are moved to a unit of their own.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path


def project_flags(build: Path) -> list[str]:
    """The include folders and definitions of all targets together."""
    flags = {"-std=c++20": None, "-w": None, f"-I{Path.cwd()}": None}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = iter(shlex.split(entry["command"]))
        for word in words:
            if word.startswith(("-I", "-D", "-isystem", "-fopenmp")):
                flags[word + next(words) if word == "-isystem" else word] = None
    return list(flags)


def run_on_unit(
    sources: list[Path], before: list[str], after: list[str]
) -> subprocess.CompletedProcess[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{source.resolve()}"  // NOLINT\n' for source in sources)
        unit.flush()
        return subprocess.run([*before, unit.name, *after], text=True, errors="replace",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def units(sources: list[Path], flags: list[str]) -> list[list[Path]]:
    """Parts the sources into groups that compile together."""
    if len(sources) == 1:
        return [sources]
    result = run_on_unit(sources, ["clang++", "-fsyntax-only", "-ferror-limit=0"], flags)
    if result.returncode == 0:
        return [sources]
    places = set(re.findall(r"^(.*):\d+:\d+: error:", result.stdout, re.MULTILINE))
    clashing = [source for source in sources if str(source.resolve()) in places]
    if len(clashing) in (0, len(sources)):
        clashing = sources[len(sources) // 2:]
    others = [source for source in sources if source not in clashing]
    return units(others, flags) + units(clashing, flags)


def check(sources: list[Path], flags: list[str]) -> bool:
    passed = True
    for unit in units(sources, flags):
        tidy = ["clang-tidy", "--quiet", "--config-file=.clang-tidy"]
        result = run_on_unit(unit, tidy, ["--", *flags])
        print(f"clang-tidy: {len(unit)} from {unit[0]} to {unit[-1]}", flush=True)
        if result.returncode != 0:
            print(result.stdout, flush=True)
            passed = False
    return passed


def main() -> int:
    build, jobs, *names = sys.argv[1:]
    flags = project_flags(Path(build))
    sources = sorted(map(Path, names))
    layers = [list(group) for _, group in groupby(sources, key=lambda source: source.parts[0])]
    layers.sort(key=len, reverse=True)
    with ThreadPoolExecutor(int(jobs)) as pool:
        passed = list(pool.map(lambda layer: check(layer, flags), layers))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
