"""The GitHub Action, the GitLab component and the recipes in docs/ci.md. Their scripts run as a runner would."""

import json
import os
import re
import subprocess
import sys

import pytest
import yaml

from tests.support.forges import FakeGitHub, FakeGitLab
from tests.support.shared import ROOT
from tests.support.sites import Site, month

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
HEADER, COMPONENT = yaml.safe_load_all((ROOT / "templates/faultcast.yml").read_text())
HOSTILE = "--project '$(touch owned)`touch owned`; touch owned' --project $HOME"

# Stands for `python -m venv`. The new environment is this one, and its pip only notes what it was asked for and the
# passwords that Git would use. As setup-python's builds do, it fails to start without its library.
FAKE_PYTHON = f"""#!/bin/sh
load='case "$LD_LIBRARY_PATH" in "$PYTHON_LIBRARY"*) ;; *) exit 127 ;; esac'
eval "$load"
mkdir -p "$4/bin"
printf '#!/bin/sh\\n%s\\nexec "%s" "$@"\\n' "$load" "{sys.executable}" >"$4/bin/python"
cat >"$4/bin/pip" <<END
#!/bin/sh
for last; do :; done; printf %s "\\$last" >"$0.installed"
for host in gitlab.example.com example.com; do
    echo "url=https://\\$host/faultcast.git" | GIT_TERMINAL_PROMPT=0 git credential fill 2>/dev/null || true
done >"$0.credentials"
END
chmod +x "$4/bin/python" "$4/bin/pip"
"""


def validate(schema, documents, folder):
    files = [folder / f"{index}.json" for index in range(len(documents))]
    for file, document in zip(files, documents, strict=True):
        file.write_text(json.dumps(document))
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", f"vendor.{schema}", *files]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def recipes(first_line):
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)
    quoted = (re.sub(r"(?m)^on:", '"on":', block) for block in blocks if block.startswith(first_line))
    return list(map(yaml.safe_load, quoted))


def interpolate(node, inputs):
    """As GitLab does: after parsing, and an input that stands alone keeps its type."""
    if isinstance(node, dict):
        return {interpolate(key, inputs): interpolate(value, inputs) for key, value in node.items()}
    if isinstance(node, list):
        return [interpolate(item, inputs) for item in node]
    pattern = re.compile(r"\$\[\[ inputs\.([\w-]+) ]]")
    if isinstance(node, str) and (whole := pattern.fullmatch(node)):
        return inputs[whole[1]]
    return pattern.sub(lambda match: inputs[match[1]], node) if isinstance(node, str) else node


def component(**inputs):
    defaults = {name: spec["default"] for name, spec in HEADER["spec"]["inputs"].items() if "default" in spec}
    return interpolate(COMPONENT, defaults | {"source": "git+https://example.com/faultcast.git@$PIN"} | inputs)


def test_the_action_and_its_recipes_fit_github_s_schemas(tmp_path):
    validate("github-actions", [ACTION], tmp_path)
    validate("github-workflows", workflows := recipes("name:"), tmp_path)
    steps = [step for workflow in workflows for job in workflow["jobs"].values() for step in job["steps"]]
    given = {name for step in steps if "faultcast" in step["uses"] for name in step.get("with", ())}
    assert set() < given <= ACTION["inputs"].keys()


def test_the_component_and_its_recipes_fit_gitlab_s_schema(tmp_path):
    pipelines = recipes("include:")
    validate("gitlab-ci", [HEADER, component(), component(tags=["linux"]), *pipelines], tmp_path)
    given = {name for pipeline in pipelines for part in pipeline["include"] for name in part.get("inputs", ())}
    assert set() < given <= HEADER["spec"]["inputs"].keys()


def test_no_input_is_written_into_a_script():
    assert not any("${{" in step.get("run", "") for step in ACTION["runs"]["steps"])
    assert not any("$[[" in line for job in COMPONENT.values() for line in job["script"])


class Runner:
    """Runs one job in the site's checkout. Only the folder that the job caches is kept for the next."""

    def __init__(self, site):
        self.site, self.checkout, self.temp = site, site.git.path, site.folder / "runner"
        self.python = self.temp / "bin/python3"
        self.python.parent.mkdir(parents=True)
        self.python.write_text(FAKE_PYTHON)
        self.python.chmod(0o755)
        site.configure(git_url=None, token_file=None, token_env=f"{site.forge.tracker.upper()}_TOKEN")
        site.config.rename(self.checkout / "faultcast.toml")
        (self.checkout / "config.py").write_text("raise SystemExit('imported the wrong config')\n")

    def bash(self, script, variables):
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
        variables = variables | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1", "GIT_ASKPASS": ""}
        return subprocess.run(command, cwd=self.checkout, env=os.environ | variables, capture_output=True, text=True)

    def github(self, **inputs):
        """Returns the last step that ran, and the report."""
        inputs = {name: spec["default"] for name, spec in ACTION["inputs"].items()} | inputs
        values = {f"inputs.{name}": value for name, value in (inputs | {"token": self.site.forge.token}).items()}
        values |= {"runner.temp": str(self.temp), "steps.python.outputs.python-path": str(self.python)}
        summary, outputs = self.temp / "summary", self.temp / "outputs"
        summary.write_text("")
        given = {"RUNNER_TEMP": self.temp, "GITHUB_ACTION_PATH": ROOT, "PYTHON_LIBRARY": self.temp / "lib"}
        given |= {"GITHUB_STEP_SUMMARY": summary, "GITHUB_OUTPUT": outputs}

        def expand(text):
            return re.sub(r"\$\{\{ (\S+) }}", lambda match: values[match[1]], text)

        for step in ACTION["runs"]["steps"]:
            if "run" in step:
                done = self.bash(step["run"], given | {name: expand(value) for name, value in step["env"].items()})
            elif "cache" in step["uses"]:
                self.cached = expand(step["with"]["path"])
        assert self.python.with_suffix(".installed").read_text() == str(ROOT)
        return done, summary.read_text()

    def gitlab(self, **inputs):
        [job] = component(**inputs).values()
        variables = {"GITLAB_TOKEN": self.site.forge.token, "TMPDIR": self.temp}
        variables |= {"CI_SERVER_URL": "https://gitlab.example.com", "CI_JOB_TOKEN": "of-the-job"}
        variables["PATH"] = f"{self.python.parent}{os.pathsep}{os.environ['PATH']}"
        for name, value in job["variables"].items():
            is_literal = isinstance(value, dict) and value["expand"] is False
            variables[name] = value["value"] if is_literal else value.replace("$CI_PROJECT_DIR", str(self.checkout))
        [report] = (self.checkout / path for path in job["artifacts"]["paths"])
        [self.cached] = (self.checkout / path for path in job["cache"]["paths"])
        report.write_text("")
        done = self.bash("\n".join(job["script"]), variables)
        assert self.python.with_suffix(".installed").read_text().endswith("@$PIN")
        return done, report.read_text()


@pytest.fixture(params=[FakeGitHub, FakeGitLab])
def runner(request, tmp_path, repo):
    repo.fill([30, 24, 19, 15, 11, 8, 6, 4], start=month(-8))
    with request.param() as forge:
        runner = Runner(Site(tmp_path, forge, repo))
        runner.job = getattr(runner, forge.tracker)
        yield runner


def test_a_sync_publishes_reports_and_caches(runner):
    milestone = runner.site.repo.add_milestone("1.0")
    done, report = runner.job()
    assert done.returncode == 0, done.stderr
    runner.site.published(milestone)
    assert ("## widget" in report, "117 changes" in report, "**Written:**" in report) == (True, True, True)
    assert {"clones", "faultcast.db"} <= set(os.listdir(runner.cached))  # noqa: PTH208


@pytest.mark.parametrize("runner", [FakeGitLab], indirect=True)
def test_the_job_s_token_opens_a_mirror_on_its_own_gitlab_only(runner):
    runner.job(arguments="--help")
    offered = runner.python.with_suffix(".credentials").read_text().split()
    assert offered == ["protocol=https", "host=gitlab.example.com", "username=gitlab-ci-token", "password=of-the-job"]


def test_a_failed_gate_fails_the_job_and_still_reports(runner):
    done, report = runner.job(command="gate", arguments=". --target-rate '0.01'")
    assert (done.returncode, "Gate failed." in report) == (1, True), done.stderr


def test_arguments_reach_faultcast_as_they_were_written(runner):
    done, _ = runner.job(arguments=HOSTILE)
    assert (done.returncode, "No project is named '$(touch owned)`touch owned`; touch owned'" in done.stderr) == (
        2,
        True,
    )
    assert not (runner.checkout / "owned").exists()


@pytest.mark.parametrize(
    ("command", "arguments", "cause"), [("sync; ls", "", "sync or gate"), ("gate", "'", "quotation")]
)
def test_a_bad_input_is_explained(command, arguments, cause):
    inputs = {"FAULTCAST_COMMAND": command, "FAULTCAST_ARGUMENTS": arguments}
    call = [sys.executable, "-I", "-m", "faultcast.ci", "report.md"]
    done = subprocess.run(call, env=os.environ | inputs, capture_output=True, text=True)
    assert (done.returncode, cause in done.stderr) == (2, True)
