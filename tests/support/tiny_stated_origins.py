"""A table of three repairs with their stated origins, beside the repository that holds them."""

import subprocess

from tests.support.tiny_inputs import repository


def build(folder):
    clone = repository(folder)

    def git(*arguments):
        return subprocess.check_output(["git", "-C", clone, *arguments], text=True)

    words = git("log", "-3", "--grep=^Fixes:", "--format=%H %(trailers:key=Fixes,valueonly)").split()
    pairs = zip(words[::2], git("rev-parse", *words[1::2]).split(), strict=True)
    file = folder / "stated.csv"
    file.write_text("repository,fix,origins\n" + "".join(f"./{clone.name},{fix},{origin}\n" for fix, origin in pairs))
    return file
