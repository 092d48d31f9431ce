# For `snakemake --sdm conda`. `make run` needs no conda: it installs requirements.txt.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python =3.11
  - h5py =3.16
  - jinja2 =3.1
  - lazy-loader >=0.4
  - matplotlib-base =3.11
  - numba =0.68
  - numpy =2.4
  - pandas =3.1
  - pyedflib =0.1
  - pywavelets =1.9
  - scikit-learn =1.9
  - scipy =1.17
