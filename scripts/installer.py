"""Makes the Windows installer of a built folder, with NSIS on any system: python3 -m scripts.installer FOLDER ICON"""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def make_installer(application: Path, icon: Path) -> bool:
    """Make the installer beside the `application`'s folder. Returns False if NSIS is not installed."""
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    if not (makensis := shutil.which("makensis") or shutil.which("makensis", path=usual_place)):
        return False
    version = runpy.run_path(str(ROOT / "solver_core" / "version.py"))["__version__"]  # With no dependency at hand.
    made = application.resolve().with_name(f"cantor-lab-{version}-windows-setup.exe")
    names = {"APPLICATION": application.resolve(), "ICON": icon.resolve(), "LICENCE": ROOT / "LICENSE", "OUT": made}
    definitions = [f"-D{name}={value}" for name, value in (names | {"VERSION": version}).items()]
    subprocess.run([makensis, "-V2", "-WX", *definitions, ROOT / "packaging" / "installer.nsi"], check=True)
    print(f"Made {made} ({made.stat().st_size / 1e6:.0f} MB)")
    return True


if __name__ == "__main__":
    sys.exit(0 if make_installer(*map(Path, sys.argv[1:])) else "NSIS is not installed.")
