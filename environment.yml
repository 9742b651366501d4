# conda env create -f environment.yml
# conda supplies only Python and pip. The project is tested through pip, with the same pins.
name: ptt-study
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
