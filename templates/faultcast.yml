# A GitLab CI component, which GitLab looks for in this folder. See docs/ci.md.
spec:
  inputs:
    source:
      description: What pip installs, which is `git+`, the clone URL of faultcast, `@` and a commit.
    command:
      description: The command to run. For a merge request, each ends its report with the changes to review.
      options: [sync, gate, risk]
      default: sync
    arguments:
      description: The command's arguments, such as `. --target-rate 2`. Quotes group words, and nothing is expanded.
      default: ""
    job-name:
      description: Names the job and its cache.
      default: faultcast
    stage:
      description: One of the pipeline's stages. The job does not wait for earlier ones.
      default: test
    image:
      description: An image with Git and Python 3.11 or later.
      default: python:3.11
    tags:
      description: The tags of the runners that may take the job.
      type: array
      default: []
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  tags: $[[ inputs.tags ]]
  needs: []
  # The pipeline's own before_script, services and variables are meant for its own jobs.
  inherit:
    default: false
    variables: false
  # Jobs share no lock, and two syncs at once could each open a tracking issue.
  resource_group: $[[ inputs.job-name ]]
  # Inputs go through variables. Written into the script, they would run as code.
  variables:
    FAULTCAST_SOURCE: { value: "$[[ inputs.source ]]", expand: false }
    FAULTCAST_COMMAND: { value: "$[[ inputs.command ]]", expand: false }
    FAULTCAST_ARGUMENTS: { value: "$[[ inputs.arguments ]]", expand: false }
    FAULTCAST_CACHE_DIR: $CI_PROJECT_DIR/.faultcast-cache
    FAULTCAST_DATA_DIR: $CI_PROJECT_DIR/.faultcast-cache
    GIT_DEPTH: "0" # a gate and a review list read the checkout's whole history
  cache:
    key: $[[ inputs.job-name ]]
    paths: [.faultcast-cache]
    when: always
  script:
    - environment="$(mktemp -d)"
    - python3 -I -m venv "$environment"
    # The job's token opens a private mirror. Git gives it to this GitLab and no other host.
    - >-
      GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="credential.$CI_SERVER_URL.helper"
      GIT_CONFIG_VALUE_0='!f() { echo username=gitlab-ci-token; echo "password=$CI_JOB_TOKEN"; }; f'
      "$environment/bin/pip" install --quiet -- "$FAULTCAST_SOURCE"
    - '"$environment/bin/python" -I -m faultcast.ci faultcast.md'
  artifacts:
    paths: [faultcast.md]
    expose_as: faultcast report
    when: always
