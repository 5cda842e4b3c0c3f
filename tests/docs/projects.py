"""Builds a CMake block as a project around the README's program, and runs that."""

import os
import subprocess
import tempfile
from pathlib import Path

from pages import Block, Fault, blocks

PREAMBLE = """\
cmake_minimum_required(VERSION 3.21)
project(program C)
add_executable(program program.c)
"""


def check_project(block: Block, source: Path, prefix: Path) -> None:
    program = next(each for each in blocks(source) if each.language == "c")
    cmake = os.environ["CMAKE"]
    # FetchContent takes the sources as they lie, since they need not be a clone.
    settings = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DFETCHCONTENT_SOURCE_DIR_WEFT={source}",
                f"-Dweft_url={source}", "-Dweft_commit=HEAD"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.c").write_text(program.text)
        Path(folder, "CMakeLists.txt").write_text(PREAMBLE + block.text)
        for step in ([cmake, "-S.", "-Bbuild", *settings],
                     [cmake, "--build", "build", "--target", "program"],
                     ["build/program"]):
            result = subprocess.run(step, cwd=folder, capture_output=True, text=True)
            if result.returncode != 0:
                raise Fault(f"{' '.join(step)} failed\n{result.stdout}{result.stderr}")
