.requirements:
  image: python:3.13
  variables:
    # All of the history, so that the base of a merge request is there.
    GIT_DEPTH: 0
  script:
    # Set the CI/CD variable REQSANITY_URL to the plugin's git URL.
    - pip install "pytest-reqsanity[spot] @ git+$REQSANITY_URL"
    # The first is set where the pipeline runs on the merged result, and neither outside a merge request.
    - base="${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}"
    # To gate on `exercised`, name the folder of the watched tests too.
    - >-
      pytest requirements
      ${base:+"--reqsanity-base=$base"}
      --reqsanity-cache-dir=.reqsanity-cache
      --reqsanity-fail-under=signals=90
      --reqsanity-json=reports/requirements.json
      --reqsanity-junit=reports/requirements.xml
      --reqsanity-html=reports/requirements.html
      --reqsanity-codequality=reports/code-quality.json
  artifacts:
    when: always
    expose_as: Requirements report
    paths: [reports/]
    reports:
      junit: reports/requirements.xml
      codequality: reports/code-quality.json

# GitLab keeps the caches of protected and unprotected branches apart. So the default branch leaves a
# copy of its cache where merge requests can read it, and never reads from there: proofs are trusted.
requirements:
  extends: .requirements
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  cache:
    key: reqsanity-request-$CI_MERGE_REQUEST_IID
    fallback_keys: [reqsanity-shared]
    unprotect: true
    paths: [.reqsanity-cache]
    when: always

# The merge request's Code Quality view compares with this run.
requirements on the default branch:
  extends: .requirements
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  cache:
    - key: reqsanity-default
      paths: [.reqsanity-cache]
      when: always
    - key: reqsanity-shared
      unprotect: true
      policy: push
      paths: [.reqsanity-cache]
      when: always
