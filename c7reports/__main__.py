"""The command's own process."""

import gc
import sys

# A large report is a million objects and no cycle, so looking for cycles at Python's usual pace wastes a third of the
# time. Only the command may decide that: in the library, the garbage collector is the caller's.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# For these, a search among older objects is in vain. One among new objects still frees the reader of each file.
_KEEP_ALL_THAT_THEY_READ, _NEVER = ("morning", "match"), 1_000_000


def run() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.argv[1:] and sys.argv[1] in _KEEP_ALL_THAT_THEY_READ:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, _NEVER)
    try:
        from c7reports.cli import main

        main()
    except Exception:  # such as a library that is not installed. Python's own status would be 1, which means a finding
        import traceback

        traceback.print_exc()
        raise SystemExit(2) from None
    finally:
        gc.freeze()  # or Python would go through all objects once more as it ends


if __name__ == "__main__":
    run()
