name: qnlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=1.26
  - scipy>=1.12
  - matplotlib>=3.8
  - networkx>=3.2
  - ipywidgets>=8.1
  - anywidget>=0.9
  - jupyterlab>=4.2
  - openpyxl>=3.1
  - nbformat>=5.9
  - mistune>=3.0
  - pygments>=2.15
  - latex2mathml>=3.77
  - pip
  - pip:
      - -e .
