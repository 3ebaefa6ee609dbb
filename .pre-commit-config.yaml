# The tools come from the project's own environment, so their versions are those of constraints.txt.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: python run.py lint
        language: python
        types_or: [python, toml]
        pass_filenames: false
      - id: structure
        name: import layers, links and the API reference
        entry: python run.py test -n 0 tests/test_docs.py tests/scripts/test_set_up.py -k "not commands"
        language: python
        types_or: [python, markdown, toml]
        pass_filenames: false
