name: qnlab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - numpy>=1.26
  - scipy>=1.12
  - matplotlib>=3.8
  - networkx>=3.2
  - ipywidgets>=8.1
  - anywidget>=0.9
  - jupyterlab>=4.3.3
  - openpyxl>=3.1
  - nbformat>=5.9
  - nbconvert>=7.14
  - beautifulsoup4>=4.13
  - mistune>=3.0
  - pygments>=2.15
  - latex2mathml>=3.77
  # For the tests
  - pytest>=8.0
  - pytest-xdist>=3.8
  - nbval>=0.11
  - hypothesis>=6.100
  - mpmath>=1.3
  - pandas>=2.1
  - xlsxwriter>=3.1
  - pyyaml>=6.0
  - playwright-python>=1.45
  - ruff>=0.6
  - mypy>=1.10
  - pip
  - pip:
      - -e .
