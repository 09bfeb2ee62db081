import os
import subprocess
import sys

import pytest

from reliabkit.common.writing import write_whole

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and signals")


def test_a_symbolic_link_is_written_through(tmp_path):
    (tmp_path / "real.csv").write_text("old")
    (link := tmp_path / "link.csv").symlink_to("real.csv")
    write_whole(link, "new")
    assert link.is_symlink() and (tmp_path / "real.csv").read_text() == "new"


def test_a_program_that_is_terminated_leaves_no_draft(tmp_path, root):
    code = (
        "import os, signal, sys; from reliabkit.common.writing import write_whole;"
        "os.fsync = lambda _: signal.raise_signal(signal.SIGTERM); write_whole(sys.argv[1], 'x')"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "a.csv"], cwd=root, check=False)
    assert (done.returncode, os.listdir(tmp_path)) == (143, [])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_output_is_one_line_of_error(root):
    command = [sys.executable, "-m", "reliabkit", "--version"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=root, stdout=full, stderr=subprocess.PIPE, check=False)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
