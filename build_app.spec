# PyInstaller's recipe for Linux, Windows and macOS. Run it with: python3 run.py build
import os
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

sys.path.insert(0, SPECPATH)
from scripts import bundling, installer
from solver_core.version import __version__

UNUSED = """
    dask distributed tkinter setuptools pkg_resources pytest _pytest hypothesis mypy yaml jinja2 psutil tornado
    IPython rich pygments readline curses numba.cuda numba.np.ufunc.tbbpool numba.np.ufunc.omppool
    PIL.AvifImagePlugin PIL._avif PIL._webp PIL._imagingft PIL._imagingcms PIL._imagingtk
    PySide6.QtNetwork PySide6.QtDBus PySide6.QtQml PySide6.QtUiTools PySide6.QtTest
    pyqtgraph.opengl pyqtgraph.examples scipy.io scipy.datasets
""".split()

kernels = Path(workpath, "kernels")
shutil.rmtree(kernels, ignore_errors=True)
kernels.mkdir(parents=True)
ship = [sys.executable, "-m", "cantor_gui", "compile", "--ship", kernels]
# Fewer kernels make a quicker trial build, which compiles the others when it first needs them.
choices = {"all": ship, "likely": [*ship, "--likely"], "none": [sys.executable, "-c", ""]}
compiling = choices.get(os.environ.get("CANTOR_LAB_BUILD_KERNELS") or "all")
if not compiling:
    sys.exit(f"CANTOR_LAB_BUILD_KERNELS must be one of {', '.join(choices)}.")
with subprocess.Popen(compiling, cwd=SPECPATH) as compiler:  # Meanwhile, since the analysis uses only one core.
    analysis = Analysis(
        ["cantor_gui/__main__.py"],
        pathex=[SPECPATH],
        datas=[("resources", "solver_core/resources"), *copy_metadata("numpy"), *copy_metadata("numba")],
        hiddenimports=["numba._devicearray"],  # Imported from C.
        excludes=UNUSED,
        hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
        module_collection_mode={"solver_core": "pyz+py"},  # The compiler's stamp is read from these sources.
    )
if compiler.returncode:
    sys.exit("The kernels could not be compiled.")

binaries, datas = bundling.used_binaries(analysis.binaries), bundling.used_data(analysis.datas)
datas += Tree(str(kernels), "solver_core/resources/kernels")
kept = {name for name, _, _ in binaries + datas}
datas = [entry for entry in datas if entry[2] != "SYMLINK" or sys.platform != "linux" or entry[1] in kept]
licences = bundling.licences([*analysis.pure, *analysis.scripts, *binaries])

code, icon = PYZ(analysis.pure), None if sys.platform == "linux" else bundling.icon(workpath)
# A Windows program has a console or not, so the commands get a twin that can print.
consoles = {"cantor-lab": False, "cantor-lab-cli": True} if sys.platform == "win32" else {"cantor-lab": False}
programs = [
    EXE(code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False, version=bundling.version_resource(name))
    for name, console in consoles.items()
]
folder = COLLECT(*programs, binaries, datas, licences, name="cantor-lab", upx=False)
if sys.platform == "darwin":
    study = {"CFBundleTypeName": "Cantor Lab study", "CFBundleTypeRole": "Editor", "CFBundleTypeExtensions": ["cantor"]}
    about = {"bundle_identifier": "org.cantorlab.app", "info_plist": {"CFBundleDocumentTypes": [study]}}
    BUNDLE(folder, name="Cantor Lab.app", icon=icon, version=__version__, **about)
bundling.archive(Path(DISTPATH, "Cantor Lab.app" if sys.platform == "darwin" else "cantor-lab"))
if sys.platform == "win32" and not installer.make_installer(Path(DISTPATH, "cantor-lab"), Path(icon)):
    print("No installer was made, since NSIS is not installed.", file=sys.stderr)
