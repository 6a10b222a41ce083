"""Checks that every dependency, on every platform, may be used under a licence that suits an MIT program."""

import json
import subprocess
import sys
from pathlib import Path

from license_expression import AND, OR, LicenseExpression, Licensing

# None of these asks for more than its notice to be kept.
ALLOWED: frozenset[str] = frozenset(
    {"Apache-2.0", "Apache-2.0 WITH LLVM-exception", "BSD-3-Clause", "BSL-1.0", "MIT", "Unicode-3.0", "Zlib"}
)


def is_allowed(expression: LicenseExpression) -> bool:
    if isinstance(expression, OR):
        return any(is_allowed(choice) for choice in expression.args)
    if isinstance(expression, AND):
        return all(is_allowed(part) for part in expression.args)
    return str(expression) in ALLOWED


def main() -> int:
    command = ["cargo", "metadata", "--locked", "--format-version=1"]
    packages = json.loads(subprocess.check_output(command, cwd=Path(__file__).parent.parent))["packages"]
    refused = 0
    for package in packages:
        licence = package["license"] or "unstated"
        # Older crates write a choice with a slash.
        if not is_allowed(Licensing().parse(licence.replace("/", " OR "))):
            print(f"{package['name']} {package['version']}: the licence `{licence}` is not allowed", file=sys.stderr)
            refused += 1
    print(f"licences: {len(packages) - refused} of {len(packages)} crates are allowed")
    return 1 if refused else 0


if __name__ == "__main__":
    sys.exit(main())
