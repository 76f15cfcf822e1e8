#!/bin/sh
# Usage: exits.sh CODE COMMAND...  Succeeds if the command ends with exactly that exit code.
# Its messages join its output.
wanted=$1
shift
"$@" 2>&1
code=$?
[ "$code" = "$wanted" ] || { echo "exit code $code, not $wanted" >&2; exit 1; }
