# conda env create -f environment.yml && conda activate reliabkit
name: reliabkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - defusedxml>=0.7
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1.3
  - pandas>=2.2.2
  - pillow>=10.0
  - scipy>=1.15.3
  - seaborn>=0.13.2
  - sympy>=1.13
  - tomli-w>=1.0
  - tqdm>=4.66
  - typer>=0.18
  # The notebook extra
  - ipykernel>=6.29,<7
  - ipywidgets>=8.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.10
  - nbval>=0.11
  - papermill>=2.6
  - pip
  - pip:
      - schemdraw>=0.19
      - --editable .
