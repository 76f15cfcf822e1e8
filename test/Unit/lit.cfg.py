import os
from pathlib import Path

import lit.formats

# A suite of its own, since lit looks for the test program under a suite's source root.
config.name = "Reknit-Unit"
config.test_format = lit.formats.GoogleTest(".", "Tests")
config.test_exec_root = str(Path(lit_config.params["build"]) / "test" / "Unit")
config.test_source_root = config.test_exec_root
for name in ("REKNIT_SEED", "REKNIT_CASES"):
    if name in os.environ:
        config.environment[name] = os.environ[name]
if not (Path(config.test_source_root) / "ReknitTests").exists():
    lit_config.fatal("the unit tests have not been built")
