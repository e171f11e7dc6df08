import os
import shlex
import shutil

import pytest


@pytest.fixture
def wrap_git(tmp_path, monkeypatch):
    """Put a shell script in git's place. It finds the real one in $git."""
    if os.name != "posix":
        pytest.skip("needs a shell")

    def wrap(script):
        wrapper = tmp_path / "bin/git"
        wrapper.parent.mkdir()
        wrapper.write_text(f"#!/bin/sh\ngit={shlex.quote(shutil.which('git'))}\n{script}\n")
        wrapper.chmod(0o755)
        monkeypatch.setenv("PATH", str(wrapper.parent), prepend=os.pathsep)

    return wrap
