# "commit" is the stage's old name, which pre-commit 3.0 needs and 4.x still takes.
- id: verpack
  name: verpack
  description: Refuses a version that does not go up or does not fit. Built from source.
  entry: verpack hook pre-commit
  language: golang
  always_run: true
  pass_filenames: false
  stages: [commit]

- id: verpack-docker
  name: verpack
  description: Refuses a version that does not go up or does not fit. Runs in Docker.
  # The container gets none of pre-commit's variables, so it is told what to judge.
  entry: /verpack hook pre-commit --working-tree
  language: docker
  always_run: true
  pass_filenames: false
  stages: [commit]

- id: verpack-system
  name: verpack
  description: Refuses a version that does not go up or does not fit. Uses the verpack on your PATH.
  entry: verpack hook pre-commit
  language: system
  always_run: true
  pass_filenames: false
  stages: [commit]
