"""Reads commits, with their paths but no diffs."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing

from config.errors import FaultcastError
from harvester.counting.commit_summary import RawCommit
from harvester.git.files import read_files
from harvester.git.listing import CommitListing
from harvester.git.runner import Progress

_MESSAGE_ENDS = 8192  # of a longer message we read so many bytes at each end, where titles and trailers are


def parse_commits(output: bytes) -> Iterator[RawCommit]:
    """Yield the commits in a piece of a listing. Each is a slash, a line of fields, the message, NUL, and the files."""
    start, size = 1, len(output)
    while start <= size:
        # One byte is found many times faster than two, so only the paths are searched for the next commit.
        middle = found if (found := output.find(0, start)) >= 0 else size
        end = found if (found := output.find(b"\0/", middle)) >= 0 else size
        fields, _, text = output[start:middle].partition(b"\n")
        if len(text) > 2 * _MESSAGE_ENDS:
            text = text[:_MESSAGE_ENDS] + b"\n" + text[-_MESSAGE_ENDS:]
        message = text.decode("utf-8", "replace").replace("\r", "\n")
        sha, _, header = fields.decode("utf-8", "replace").partition(" ")
        committed, _, header = header.partition(" ")
        author, parents = header.rsplit(">", 1) if ">" in header else (header, "")
        files = read_files(output[middle + 1 : end])
        authored = _seconds(author.rpartition(" ")[2])
        yield RawCommit(sys.intern(sha), _seconds(committed), author, authored, parents, message, files)
        start = end + 2


def _seconds(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 20 else 0


def read_commits(listing: CommitListing, hashes: Sequence[str], progress: Progress | None) -> Iterator[list[RawCommit]]:
    """Yield these commits in batches, as several git processes list them. The listing may have begun on some."""
    done = 0
    with closing(listing):
        for output in listing.read(hashes):
            if progress:
                progress("Reading commits", done, len(hashes))
            commits = list(parse_commits(output))
            done += len(commits)
            yield commits
    if done < len(hashes):  # git does not report a write that failed
        raise FaultcastError(
            f"Git listed {done:,} of {len(hashes):,} commits. Check the free space in the temporary folder (TMPDIR)."
        )
