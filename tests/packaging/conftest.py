import subprocess
import sys
from pathlib import Path

import pytest
import shrubwright

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, ROOT / "scripts/build_zip.py", folder], check=True)
    return folder / f"shrubwright-{shrubwright.VERSION}.zip"
