# For `snakemake --sdm conda`. `make pins` writes it from pyproject.toml.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.15
  - cloudpickle >=3.0
  - defusedxml >=0.7.1
  - edfio >=0.4.16
  - h5py >=3.11
  - jinja2 >=3.1
  - jsonschema >=4.18
  - lazy-loader >=0.4
  - llvmlite >=0.43
  - matplotlib-base >=3.9
  - numba >=0.60
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=2.2.3
  - pillow >=9.2
  - psutil >=5.9
  - pywavelets >=1.9
  - pyyaml >=6
  - scikit-learn >=1.6
  - scipy >=1.13
  - threadpoolctl >=3.1
  - tqdm >=4.66
  - wfdb >=4.2
