"""A project's addresses, from its configuration alone."""

from urllib.parse import quote, urlsplit

from config.settings import Project

_PUBLIC_API = {"github": "https://api.github.com", "gitlab": "https://gitlab.com"}
_API_PATH = {"github": "/api/v3", "gitlab": "/api/v4"}


def api_url(project: Project) -> str:
    """The root of the REST API. GitLab's may be configured with or without `/api/v4`."""
    url = (project.api_url or _PUBLIC_API[project.tracker]).rstrip("/")
    if project.tracker == "gitlab":
        return url.removesuffix(_API_PATH["gitlab"]) + _API_PATH["gitlab"]
    return _PUBLIC_API["github"] if url == "https://github.com" else url


def site_url(project: Project) -> str:
    """The root of the tracker's web pages."""
    url = api_url(project)
    if project.tracker == "github" and not urlsplit(url).path:
        return url.replace("://api.", "://", 1)
    return url.removesuffix(_API_PATH[project.tracker])


def web_url(project: Project) -> str:
    return f"{site_url(project)}/{quote(project.repository)}"


def clone_url(project: Project) -> str:
    return project.git_url or f"{web_url(project)}.git"


def commit_url(project: Project, commit: str) -> str:
    return _page(project, f"commit/{quote(commit)}")


def issue_url(project: Project, number: int) -> str:
    return _page(project, f"issues/{number}")


def _page(project: Project, path: str) -> str:
    return f"{web_url(project)}{'/-' if project.tracker == 'gitlab' else ''}/{path}"
