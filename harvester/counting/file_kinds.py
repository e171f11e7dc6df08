"""What the name of a file, and those of its folders, say that it is."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

# Paths are searched with a slash in front. While every pattern starts with one punctuation mark, `re` skips the rest.
_TOP = "/(?<=^/)"


def _folder(names: str) -> str:
    return rf"/(?:{names})/"


def _top_folder(names: str) -> str:
    return rf"{_TOP}(?:{names})/"


def _file(names: str) -> str:
    return rf"/(?:{names})$"


def _suffix(names: str) -> str:
    return rf"\.(?:{names})$"


_PROSE_NAMES = (
    "readme|change[-_]?log|changes|history|news|release[-_]?notes|relnotes|(?:mit-|un)?licen[cs]e|copying|copyright"
    "|notice|authors|contributors|contributing|credits|thanks|todo|maintainers|upgrading|faq|patents|usage"
    "|hacking|known[-_]issues"
)
_TOOL_SETTINGS = (
    r"\.(?:git|hg)[\w-]+|\.\w+ignore|\.editorconfig|\.mailmap|\.faultcast-declined|codeowners|owners"
    r"|\.(?:eslint|prettier|stylelint|jshint|pylint|coverage|nvm|npm|yarn|mdl|markdownlint|commitlint)rc[\w.]*"
    r"|\.perl(?:tidy|critic)rc|\.lintr|\.php[-_]cs[\w.-]*|(?:phpstan|psalm|phpcs|phpmd)[\w.-]*\.(?:neon|xml)(?:\.dist)?"
    r"|(?:eslint|prettier|stylelint|commitlint)\.config\.\w+|\.flake8|\.clang-(?:format|tidy)|\.?(?:ruff|rustfmt|clippy)\.toml"
    r"|\.?mypy\.ini|\.?renovate\.json5?|\.\w+-version|\.tool-versions|\.rspec|\.yardopts|citation\.cff"
    r"|(?:checkstyle|spotbugs|findbugs|owasp)[\w-]*\.xml|spellcheck\.\w+|_?typos\.toml|biome\.jsonc?|detekt[\w-]*\.(?:yml|xml)"
)
_GENERATED_ENDINGS = r"min\.(?:js|css)|(?:js|css)\.map|pb\.(?:go|cc|h)|pb2(?:_grpc)?\.pyi?|generated\.\w+|gen\.go"

# The first kind that matches names the file. Matching ignores case, but for the parts marked (?-i:).
_KINDS = {
    "vendored": (
        _folder(
            r"_?vendor(?:ed)?(?:_\w+)?|third[-_]?party|3rd[-_]?party|node_modules|bower_components|(?-i:Pods|Godeps)|\.yarn"
        ),
        _top_folder("deps|extern|externals?"),
    ),
    "lock file": (
        _suffix("lock|lockb|lockfile"),
        _file(
            r"[\w.]+[-.]lock\.(?:json|ya?ml|hcl)|npm-shrinkwrap\.json|go(?:\.work)?\.sum|package\.resolved|pylock[\w.]*\.toml"
        ),
    ),
    "CI": (
        _folder(r"\.github|\.gitlab|\.circleci|\.ci|\.buildkite|\.azure-pipelines|\.woodpecker|\.teamcity|\.semaphore"),
        _top_folder("ci|[._]?(?:appveyor|azure-pipelines|travis)"),
        _file(
            r"\.(?:travis|gitlab-ci|cirrus|drone|woodpecker)\.ya?ml|jenkinsfile[\w.-]*|tox\.ini|noxfile\.py|\.coveralls\.yml"
            r"|\.?(?:appveyor|codecov|circle|azure-pipelines[\w-]*|bitbucket-pipelines|cloudbuild|wercker)\.ya?ml"
        ),
    ),
    "tests": (
        _folder(
            r"tests?|specs?|__tests__|__mocks__|__snapshots__|__fixtures__|test[-_]?(?:data|suites?|cases|fixtures)|e2e"
            r"|(?:unit|integration|functional|system|acceptance|regression|smoke|e2e|ui)[-_]?tests?|systest|selftests"
            r"|[\w.]+\.(?:unit|integration)?tests?|[\w-]+[-_]tests|(?-i:\w+Tests|(?:android|common|jvm|js)Test)|cypress"
        ),
        _top_folder(
            r"t|testing|fixtures|(?:packages/)?playground|bench|benches|benchmarks?|fuzz|fuzzing|fuzzers|selenium|oss-fuzz|regress|qa"
        ),
        _file(
            r"test_[^/]*\.(?:py|sh|c|cc|cpp)|tests_\w+\.[ch]|tests?\.(?:py|rs|js|ts)|tests\.(?:c|cc|cpp)"
            r"|conftest\.py|pytest\.ini|phpunit\.xml[\w.]*|\w+_(?:suite|tests)\.erl"
            r"|(?:jest|vitest|karma|playwright|cypress)\.conf(?:ig)?\.\w+"
        ),
        r"_(?:test|spec|unittest)\.(?:go|py|rb|rs|c|cc|cpp|exs|dart|js|ts|lua|cr)$",
        r"\.(?:test|spec|e2e|cy|test-d)\.[cm]?[jt]sx?$",
        r"\.(?-i:(?:(?<=[a-z0-9]Test.)|(?<=[a-z0-9]Tests.))(?:java|kt|scala|cs|swift|php)$)",
        _suffix("snap|feature|bats|phpt"),
    ),
    "documentation": (
        _folder(
            r"docs?|documentation|javadoc|xdocs?|changelogs?|changelog\.d|\.changeset|newsfragments|release[-_]?notes"
        ),
        _top_folder(r"[\w-]+[-_](?:docs?|website)|guide|man|manpages|manual|website|news|changes|licenses|tutorials?"),
        _top_folder("vignettes"),
        # Maven's site and change log. Elsewhere, a folder of either name may hold code.
        r"/src/(?:site/(?:apt|fml|markdown|resources)/|(?:site/site|changes/changes)\.xml$|changes/[\w-]+\.vm$)",
        rf"{_TOP}(?:(?!(?:src|lib|app)/)[^/]+/)?(?:examples?|samples|demos?|guides)/",
        _suffix(
            "(?:r|q|cheat|live)?md|mdx|markdown|mdown|mkdn?|rd|rnw|rst|adoc|asciidoc|rdoc|textile|pod|texi(?:nfo)?"
        ),
        _suffix("rtf|pdf|docx?|ai|psd|xcf"),
        r"\.txt$(?<!cmakelists....)(?<!meson_options....)",
        _file(r"[a-z][\w-]*[a-z]\.[1-8](?:\.in)?|change[-_]?log[-._]\d[\d.-]*"),
        _file(
            rf"(?:{_PROSE_NAMES})|(?-i:(?:{_PROSE_NAMES.upper()}|INSTALL|SECURITY)(?:[-_.][A-Z0-9.]+|\.(?:html|in|old|org|orig))?)"
        ),
        _file(r"(?:mkdocs|_pkgdown)\.ya?ml|\.readthedocs\.ya?ml|doxyfile(?:\.in)?"),
    ),
    "generated": (
        _folder("generated|__generated__|autogen"),
        _top_folder("dist"),
        _suffix(rf"{_GENERATED_ENDINGS}|(?:g|freezed)\.dart|designer\.cs"),
        rf"_(?:{_GENERATED_ENDINGS})$",
        _file("zz_generated[^/]*"),
    ),
    "translations": (_suffix("po|pot|mo|xlf|xliff"), _top_folder(r"po|\.tx")),
    "a developer's environment": (
        _folder(r"\.devcontainer|\.vscode|\.idea|\.settings|\.vagrant|\.mvn|gradle/wrapper"),
        _file(
            r"vagrantfile[\w.-]*|\.gitpod[\w.]*|\.envrc|\.env\.\w+|brewfile|(?:shell|flake|devenv)\.nix|devbox\.json"
            r"|\.?mise\.toml|\.sdkmanrc|(?:gradlew|mvnw)(?:\.bat|\.cmd)?|\.project|\.classpath|\.dir-locals\.el|tiltfile"
            r"|(?:dockerfile|procfile)[.-]dev\w*|dev\.dockerfile|(?:docker-)?compose[.-](?:dev\w*|local|override)\.ya?ml"
        ),
        _suffix("iml|code-workspace|sublime-project"),
    ),
    "project housekeeping": (
        _file(_TOOL_SETTINGS),
        rf"{_TOP}\.[\w.-]+\.(?:ya?ml|toml|json|cfg|conf|ini)$",
        _top_folder(r"\.husky|\.githooks|\.claude|\.cursor"),
    ),
}
_KIND_PATTERNS = {kind: re.compile("|".join(patterns), re.IGNORECASE) for kind, patterns in _KINDS.items()}

# These folders hold the product in some projects, so their names are only hints.
_DOUBTFUL = re.compile(
    r"_?vendor\w*|(?:third|3rd)[-_]?party|deps|extern|externals?|dist|generated|autogen|examples?|samples|demos?|guides?"
    r"|testing|bench\w*|fuzz\w*|playground|qa|selenium|ci|e2e|cypress|specs?|fixtures|website|news|changes|manual|tutorials?",
    re.IGNORECASE,
)
# Below a Maven source root, folders are package names: com/example/docs is code.
_SOURCE_ROOT = re.compile(r"(?:^|/)src/(?:(?:main|\w+Main)/(?:java\d*|kotlin|scala|groovy)|java/main)/")
_REQUIREMENTS = re.compile(r"^(?!.*(?:doc|test|dev|lint))(?:[^/]+/)?(?:requirements|constraints)(?:/[^/]*|[^/]*)\.txt$")


@lru_cache(maxsize=1 << 16)
def builtin_kind(path: str) -> str | None:
    """What a file is by the built-in rules, or None for product code."""
    if root := _SOURCE_ROOT.search(path):
        return builtin_kind(path[: root.start()] + "/code") if root.start() else None
    rooted = f"/{path}"
    kind = next((kind for kind, pattern in _KIND_PATTERNS.items() if pattern.search(rooted)), None)
    return None if kind == "documentation" and _REQUIREMENTS.match(path) else kind


@lru_cache(maxsize=1 << 16)
def doubtful_folder(path: str) -> str | None:
    """The folder, such as `deps`, whose name is all that keeps this file from being product code."""
    if not builtin_kind(path):
        return None
    hinted = (folder for folder in folders_of(path) if _DOUBTFUL.fullmatch(folder.rpartition("/")[2]))
    return next((folder for folder in hinted if not builtin_kind(without_name(path, folder))), None)


def may_be_code(path: str) -> bool:
    return not builtin_kind(path) or doubtful_folder(path) is not None


def likely_code(paths: Sequence[str]) -> list[str]:
    """The files of a change that are product code by their names, or failing those, the ones that may be."""
    return [path for path in paths if not builtin_kind(path)] or list(filter(doubtful_folder, paths))


def builtin_glob(path: str) -> str:
    """The folder or the ending by which the built-in rules leave out a file, or else its path."""
    if folder := next((folder for folder in folders_of(path) if builtin_kind(f"{folder}/code")), None):
        return folder
    ending = re.search(r"(?:[._](?:test|spec))?\.\w+$", path)
    return f"*{ending[0]}" if ending and builtin_kind(f"code{ending[0]}") else path


def folders_of(path: str) -> list[str]:
    """Return the paths of the folders that hold a file, outermost first."""
    return list(accumulate(path.split("/")[:-1], "{}/{}".format))


def without_name(path: str, folder: str) -> str:
    """Return a file's path with one of its folders taken out."""
    return folder[: folder.rfind("/") + 1] + path[len(folder) + 1 :]
