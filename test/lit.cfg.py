import os
import shutil
import sys
from pathlib import Path

import lit.formats

tests = Path(__file__).resolve().parent
build = Path(lit_config.params["build"])
corpus = Path(os.environ.get("REKNIT_CORPUS", tests.parents[1] / "shared" / "corpus"))

config.name = "Reknit"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".rkn", ".pnml", ".test"]
config.excludes = ["Inputs", "Fuzz"]
config.test_source_root = str(tests)
config.test_exec_root = str(build / "test")
config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), lit_config.params["llvm_tools"], os.environ["PATH"]])
# A machine with Ninja need not have Make.
config.environment["CMAKE_GENERATOR"] = lit_config.params["generator"]
config.substitutions += [
    ("%python", f"{sys.executable} -B"),
    ("%exits", f"sh {tests}/Inputs/exits.sh"),
    ("%build", str(build)),
    ("%root", str(tests.parent)),
    ("%corpus", str(corpus)),
]
if corpus.is_dir():
    config.available_features.add("corpus")
if lit_config.params.get("large"):
    config.available_features.add("large")
if lit_config.params.get("sanitized"):
    config.available_features.add("sanitized")
    # No test expects this exit code, so none can mistake a report for a failed property.
    for sanitizer in ("ASAN", "UBSAN", "TSAN"):
        config.environment[f"{sanitizer}_OPTIONS"] = "exitcode=99"
if shutil.which("prism"):
    config.available_features.add("prism")
# utap's library and headers are installed beside its programs.
if found := shutil.which("syntaxcheck"):
    config.available_features.add("utap")
    config.substitutions.append(("%utap", str(Path(found).resolve().parents[1])))
if shutil.which("chromium"):
    config.available_features.add("chromium")
if shutil.which("nvim"):
    config.available_features.add("neovim")
if shutil.which("dot"):
    config.available_features.add("graphviz")
# The ranks talk over loopback alone, and may outnumber the cores.
if lit_config.params["mpi"] and shutil.which("mpirun"):
    config.available_features.add("mpi")
    config.substitutions.append(("%mpirun", " ".join([
        "mpirun --oversubscribe --timeout 300 --mca pml ob1 --mca btl self,tcp",
        "--mca btl_tcp_if_include lo --mca oob_tcp_if_include lo",
        # Open MPI does not free all that it allocates.
        "-x LSAN_OPTIONS=detect_leaks=0",
        "--allow-run-as-root" if os.geteuid() == 0 else ""])))
