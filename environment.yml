# Run from this folder: conda env create -f environment.yml
# The dependencies themselves are listed once, in pyproject.toml.
name: relmeta
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -e .[test]
